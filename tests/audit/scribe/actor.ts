import { serve } from "../../../actors/contract/serve.ts";
import type { scribe } from "./feature.ts";

serve<typeof scribe>((context) => ({
  commands: {
    async "scribe emit"({ args }) {
      await context.emit({ name: args.name! }, JSON.parse(args.json!));
    },
    async "scribe call"({ args, print }) {
      print(JSON.stringify(await context.call({ name: args.name! }, JSON.parse(args.json!))));
    },
  },
}));
