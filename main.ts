// The nobound command.

import { main } from "./lib/cli/main.ts";

await main(Deno.args);
