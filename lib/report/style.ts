// The small parts of text for a terminal: colours, columns, counts, and users' text made harmless.

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

/** Wraps text in a colour, or leaves it as it is. */
export type Paint = (style: keyof typeof CODES, text: string) => string;

export function painter(colour: boolean): Paint {
  return (style, text) => colour && text ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

/** `text` without anything that a terminal would obey, or that reorders a line. */
export function harmless(text: string): string {
  return text.replaceAll("\t", " ").replace(/[\p{Cc}\p{Bidi_Control}]/gu, "\ufffd");
}

/** `1 check` or `1,024 checks`. */
export function counted(count: number | bigint, noun: string): string {
  const digits = String(count).replace(/\B(?=(\d{3})+$)/g, ",");
  return `${digits} ${noun}${digits === "1" ? "" : "s"}`;
}

/** `rows` with every cell but the last padded to the width of its column. */
export function aligned(rows: readonly (readonly string[])[]): string[][] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, at) => widths[at] = Math.max(widths[at] ?? 0, cell.length));
  }
  return rows.map((row) =>
    row.map((cell, at) => at < row.length - 1 ? cell.padEnd(widths[at]) : cell)
  );
}
