import * as fc from "fast-check";
import { decodeText } from "../../lib/support/text.ts";
import { equal } from "../assert.ts";
import { latin1, utf16 } from "../cli/run.ts";

Deno.test("text reads the same in every encoding and with every line end", async () => {
  const line = fc.string({ unit: fc.constantFrom(..."ab \t/*é°") });
  await fc.assert(
    fc.property(fc.array(line), fc.constantFrom("\n", "\r\n", "\r"), (rest, end) => {
      const lines = ["//", ...rest];
      const text = lines.join(end);
      const forms = [text, `\ufeff${text}`].flatMap((form) => [
        new TextEncoder().encode(form),
        utf16(form),
        utf16(form, false),
      ]);
      for (const bytes of [...forms, latin1(text), latin1(`\xef\xbb\xbf${text}`)]) {
        equal(decodeText(bytes), lines.join("\n"));
      }
    }),
    { seed: 1 },
  );
});
