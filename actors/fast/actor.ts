import { prepareLocal } from "../../xmpp/jid.ts";
import { serve } from "../contract/serve.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { feature } from "./feature.ts";
import { Keyring } from "./keyring.ts";

serve<typeof feature>((context) => {
  const keyring = new Keyring(context);
  const queue = new KeyedQueue();

  return {
    answers: {
      issueToken: ({ jid, ...use }) => queue.run(jid, () => keyring.issue(jid, use)),
      checkToken({ username, host, ...login }) {
        const local = prepareLocal(username);
        if (!local) return { refusal: "not-authorized" };
        const jid = `${local}@${host}`;
        return queue.run(jid, () => keyring.check(jid, login));
      },
    },
    // Waits for the account's writes, so that none outlives the erasure.
    listens: { accountRemoved: ({ jid }) => queue.run(jid, () => Promise.resolve()) },
  };
});
