import { serve } from "../contract/serve.ts";
import { createApp } from "./app.ts";
import { hostsOf } from "./authority.ts";
import type { feature } from "./feature.ts";
import { Logins } from "./logins.ts";

serve<typeof feature>((context) => {
  const logins = new Logins(context);
  const app = createApp(context, logins);
  // Each request checks its login anew. These keep one from coming back with the admin's rights.
  return {
    http: (request, peer) => app.fetch(request, peer),
    listens: { accountDisabled: ({ jid }) => logins.endWhere((login) => login.jid === jid) },
    reload: (next) => () => logins.endWhere(({ jid }) => hostsOf(next, jid).length === 0),
  };
});
