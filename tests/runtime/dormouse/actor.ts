import { serve } from "../../../actors/contract/serve.ts";
import { put } from "../../../mod.ts";
import { alarms, type feature } from "./feature.ts";

serve<typeof feature>(({ store }) => {
  let logins = 0;
  return {
    listens: { login: () => void logins++ },
    commands: {
      "dormouse alarm": async () => void await store.commit([put(alarms, ["noon"], true)]),
      "dormouse count": ({ print }) => print(String(logins)),
    },
  };
});
