import { serve } from "../contract/serve.ts";
import { Census } from "./census.ts";
import { userCommands } from "./commands.ts";
import { Decoys } from "./decoys.ts";
import { Eraser } from "./eraser.ts";
import type { feature } from "./feature.ts";
import { InBand } from "./in-band.ts";
import { Invitees } from "./invitees.ts";
import { Logins } from "./login.ts";
import { accounts } from "./messages.ts";
import { Registry } from "./registry.ts";
import { exportPage } from "./transfer.ts";

serve<typeof feature>(async (context) => {
  const census = await Census.load(context.store);
  const registry = new Registry(context, census);
  const logins = new Logins(context, registry, census, await Decoys.load(context.store));
  const eraser = new Eraser(context);
  const invitees = new Invitees(context);
  const inBand = new InBand(context, registry, eraser, invitees);
  await eraser.resume();

  return {
    hooks: {
      register: (envelope) => inBand.register(envelope),
      manage: (envelope, handling) => inBand.manage(envelope, handling),
    },
    answers: {
      // Clients take the strongest variant on offer, and few try another when it fails.
      scramHashes: ({ host }) => census.commonHashes(host),
      scramCredentials: (attempt) => logins.credentials(attempt, attempt.hash),
      checkPassword: (attempt) => logins.check(attempt, attempt.password),
      accountExists: async ({ jid }) => await context.store.get(accounts, [jid]) !== undefined,
      async credentialStamp({ jid }): Promise<{ stamp?: string }> {
        const account = await context.store.get(accounts, [jid]);
        if (!account || account.disabled) return {};
        return { stamp: `${account.created}:${account.passwordChanged ?? 0}` };
      },
      createAccount: async (request) => ({ jid: await registry.create(request) }),
      exportAccounts: (request) => exportPage(context.store, request),
      changePassword: (request) =>
        registry.setPassword(request, request.password, request.keepSession),
      deleteAccount: async (request) => eraser.finish(await registry.startRemoval(request)),
      disableAccount: (request) => registry.disable(request, request.reason),
      enableAccount: (request) => registry.enable(request),
    },
    listens: { invitationPresented: ({ connection, id }) => invitees.add(connection, id) },
    commands: userCommands(context, registry, eraser),
  };
});
