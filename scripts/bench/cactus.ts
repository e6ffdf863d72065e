// A cactus plot: for each tool, how many tasks it solves (across) within a time limit (up).

const WIDTH = 640, HEIGHT = 400;
const LEFT = 64, RIGHT = WIDTH - 20, TOP = 20, BOTTOM = HEIGHT - 48;
const SHORTEST_SECONDS = 0.01;
/** Distinct under the common kinds of colour blindness (Okabe and Ito). */
const COLOURS: readonly string[] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];

function text(x: number, y: number, anchor: string, content: string, more: string = ""): string {
  const escaped = content.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" text-anchor="${anchor}"${more}>${escaped}</text>`;
}

/** An SVG document from the times of each tool's solved tasks; time is on a logarithmic axis. */
export function cactusPlot(series: ReadonlyMap<string, readonly number[]>, limit: number): string {
  const most = Math.max(1, ...[...series.values()].map((times) => times.length));
  const longest = Math.max(limit, 10 * SHORTEST_SECONDS, ...[...series.values()].flat());
  const x = (count: number): number => Math.round(LEFT + (RIGHT - LEFT) * count / most);
  const y = (seconds: number): number => {
    const decades = Math.log(Math.max(1, seconds / SHORTEST_SECONDS));
    return Math.round(BOTTOM - (BOTTOM - TOP) * decades / Math.log(longest / SHORTEST_SECONDS));
  };
  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<title>Tasks solved within a time limit</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    text((LEFT + RIGHT) / 2, HEIGHT - 10, "middle", "tasks solved"),
  ];
  for (let seconds = SHORTEST_SECONDS; seconds <= longest; seconds *= 10) {
    parts.push(`<path d="M${LEFT} ${y(seconds)}H${RIGHT}" stroke="#ddd"/>`);
    parts.push(text(LEFT - 8, y(seconds) + 4, "end", `${seconds} s`));
  }
  const magnitude = 10 ** Math.max(0, Math.floor(Math.log10(most / 2)));
  const step = magnitude * (most / magnitude > 10 ? 2 : 1);
  for (let count = 0; count <= most; count += step) {
    parts.push(text(x(count), BOTTOM + 18, "middle", `${count}`));
  }
  [...series].forEach(([name, times], at) => {
    const colour = COLOURS[at % COLOURS.length];
    const points = times.toSorted((a, b) => a - b).map((time, index) =>
      `${x(index + 1)},${y(time)}`
    );
    parts.push(
      `<polyline points="${points.join(" ")}" fill="none" stroke="${colour}" stroke-width="2"/>`,
    );
    parts.push(
      text(LEFT + 12, TOP + 20 + 18 * at, "start", `${name}: ${times.length}`, ` fill="${colour}"`),
    );
  });
  return `${parts.join("\n")}\n</svg>\n`;
}
