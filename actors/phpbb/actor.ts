import { domainOf } from "../../xmpp/jid.ts";
import { serve } from "../contract/serve.ts";
import { Board } from "./board.ts";
import type { feature } from "./feature.ts";
import { manage } from "./in-band.ts";
import { sourceOf } from "./options.ts";

serve<typeof feature>((context) => {
  const boards = new Map<string, Board>();

  function boardOf(address: string): Board {
    const host = domainOf(address);
    const board = boards.get(host) ??
      new Board(context, sourceOf(context.options(host).sql, context.settings.server.dataPath));
    boards.set(host, board);
    return board;
  }

  async function closeAll(): Promise<void> {
    const closing = [...boards.values()].map(({ forum }) => forum.close());
    boards.clear();
    await Promise.all(closing);
  }

  return {
    hooks: { manage: (envelope) => manage(envelope, boardOf(envelope.from)) },
    answers: {
      // SCRAM needs hashes of its own kind, which a forum does not have.
      scramHashes: () => [],
      checkPassword: (attempt) => boardOf(attempt.host).checkPassword(attempt, attempt.password),
      accountExists: ({ jid }) => boardOf(jid).exists(jid),
      credentialStamp: async ({ jid, ip }) => ({ stamp: await boardOf(jid).stamp(jid, ip) }),
      changePassword: (change) =>
        boardOf(change.jid).setPassword(change, change.password, change.keepSession),
    },
    reload: () => () => void closeAll(),
    stop: closeAll,
  };
});
