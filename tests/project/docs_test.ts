// In a `console` block, each line after `$ ` is run, and must print the lines below it in order.
// Times may differ, and `...` stands for any text.

import { OPTIONS } from "../../lib/cli/options.ts";
import { deepEqual, ok } from "../assert.ts";
import { folderWith, ROOT, run } from "../cli/run.ts";

const pages = [
  "README.md",
  ...[...Deno.readDirSync(`${ROOT}/docs`)].map(({ name }) => `docs/${name}`),
]
  .filter((page) => page.endsWith(".md"));
const read = (page: string) => Deno.readTextFileSync(`${ROOT}/${page}`);

function patternOf(shown: string): RegExp {
  const line = (text: string) =>
    text.trim().replace(/[\d.]+ s\b/g, "... s").split("...").map(RegExp.escape).join(".*");
  return new RegExp(shown.split("\n").map(line).filter((text) => text).join("[^]*?"));
}

for (const page of pages) {
  const blocks = [...read(page).matchAll(/^```(console|c) ?(\S*)\n(.*?)^```/gms)];
  if (!blocks.some(([, language]) => language === "console")) continue;

  Deno.test(`the commands of ${page} print what it shows`, async () => {
    using folder = folderWith();
    for (const name of ["fixtures", "nobound"]) {
      Deno.symlinkSync(`${ROOT}/${name}`, `${folder.cwd}/${name}`);
    }
    const env = { PATH: `${ROOT}:${Deno.env.get("PATH")}` };
    for (const [, language, file, body] of blocks) {
      if (file) Deno.writeTextFileSync(`${folder.cwd}/${file}`, body);
      if (language !== "console") continue;
      for (const step of body.split(/^\$ /m).slice(1)) {
        const [, command, shown] = /^((?:.*\\\n)*.*)\n([^]*)/.exec(step)!;
        const { code, stdout } = await run("bash", ["-c", `exec 2>&1; ${command}`], {
          ...folder,
          env,
        });
        ok(shown.trim() ? patternOf(shown).test(stdout) : code === 0, `$ ${command}\n${stdout}`);
      }
    }
  });
}

Deno.test("the command reference has every option", () => {
  const reference = read("docs/commands.md");
  deepEqual(
    [...OPTIONS.keys()].filter((name) => !new RegExp(`--${name}[ \`]`).test(reference)),
    [],
  );
});

Deno.test("every link between the pages leads to a file", () => {
  for (const page of [...pages, "CONTRIBUTING.md"]) {
    for (const [, link] of read(page).matchAll(/\]\((?!https?:)([^)#]+)/g)) {
      Deno.statSync(new URL(link, `file://${ROOT}/${page}`));
    }
  }
});
