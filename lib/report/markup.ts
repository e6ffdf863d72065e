// XML and HTML in which users' text stays text: whatever is put into a template is escaped, unless
// it is itself the result of a template.

/** Text that is already markup. */
export class Markup {
  constructor(readonly text: string) {}
}

/** What a template can hold. `undefined` and `false` leave nothing. */
export type Content = Markup | string | number | undefined | false | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  "\t": "\t",
  "\n": "\n",
};

/** XML has no way to write most control characters; those for direction could reorder a line. */
const SPECIAL = /[&<>"'\p{Cc}\p{Cs}\p{Bidi_Control}\ufffe\uffff]/gu;

function render(content: Content): string {
  if (content === undefined || content === false) return "";
  if (content instanceof Markup) return content.text;
  if (typeof content === "object") return content.map(render).join("");
  return String(content).replace(SPECIAL, (character) => ENTITIES[character] ?? "\ufffd");
}

/** A template tag. Attribute values must stand in quotes. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, at) => part + render(contents[at])).join(""));
}
