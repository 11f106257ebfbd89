import { serve } from "../contract/serve.ts";
import type { feature } from "./feature.ts";
import { list } from "./list.ts";
import { ping } from "./ping.ts";

serve<typeof feature>((context) => ({
  commands: {
    "s2s list": (input) => list(context, input),
    "s2s ping": (input) => ping(context, input),
  },
}));
