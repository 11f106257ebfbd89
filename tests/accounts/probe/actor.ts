import { put, remove } from "../../../actors/contract/mod.ts";
import { serve } from "../../../actors/contract/serve.ts";
import { type feature, stuck } from "./feature.ts";

serve<typeof feature>((context) => {
  const events: { jid: string }[] = [];
  const record = (event: string) => (payload: { jid: string }) => {
    events.push(Object.assign({ event }, payload));
  };
  return {
    listens: {
      registered: record("registered"),
      passwordChanged: record("password-changed"),
      disabled: record("disabled"),
      enabled: record("enabled"),
      deregistered: record("deregistered"),
      storedOffline: record("stored"),
      async accountRemoved({ jid }) {
        if (await context.store.get(stuck, [jid])) throw new Error("Stuck on purpose");
      },
    },
    commands: {
      async "probe call"({ args, print }) {
        const outcome = await context.call({ name: args.name! }, JSON.parse(args.request!))
          .catch((error) => ({ error: error.condition ?? error.message }));
        print(JSON.stringify(outcome ?? null));
      },
      "probe events"({ args, print }) {
        print(JSON.stringify(events.filter(({ jid }) => jid === args.jid)));
      },
      async "probe stick"({ args }) {
        await context.store.commit([put(stuck, [args.jid!], true)]);
      },
      async "probe unstick"({ args }) {
        await context.store.commit([remove(stuck, [args.jid!])]);
      },
    },
  };
});
