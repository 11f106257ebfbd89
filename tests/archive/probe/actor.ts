import { messageOf, type Table } from "../../../actors/contract/mod.ts";
import { serve } from "../../../actors/contract/serve.ts";
import { feature } from "./feature.ts";

serve<typeof feature>((context) => ({
  async http(request) {
    const { name, argument } = await request.json();
    const table: Table | undefined = feature.reads.find((table) => table.name === name);
    try {
      const answer =
        await (table ? context.store.scan(table, argument) : context.call({ name }, argument));
      return Response.json({ answer });
    } catch (error) {
      return Response.json({ error: messageOf(error) });
    }
  },
}));
