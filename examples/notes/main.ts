/** The `tercet` command with the notes feature added: `deno run -A examples/notes/main.ts start` */

import { runCli } from "@tercet/tercet";
import { feature } from "./feature.ts";

Deno.exit(await runCli(Deno.args, { features: [feature] }));
