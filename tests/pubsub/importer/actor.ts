import { serve } from "../../../actors/contract/serve.ts";
import type { importer } from "./feature.ts";

serve<typeof importer>((context) => ({
  commands: {
    async "test-call"({ args, print }) {
      const answer = await context.call({ name: args.name! }, JSON.parse(args.json!))
        .catch((error) => ({ error: error.message }));
      print(JSON.stringify(answer ?? null));
    },
  },
}));
