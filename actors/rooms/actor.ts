import { serve } from "../contract/serve.ts";
import { accessOf } from "./access.ts";
import { forgetAccount } from "./account-removal.ts";
import { factsOf } from "./config.ts";
import { announceShutdown } from "./destruction.ts";
import { Dispatcher } from "./dispatch.ts";
import type { Rooms } from "./feature.ts";
import { atLeast } from "./ranks.ts";
import { Registry } from "./registry.ts";
import { Rewriter } from "./rewrite.ts";
import { importOnce } from "./transfer.ts";

serve<Rooms>(async (context) => {
  const registry = await Registry.open(context);
  const rewriter = new Rewriter();
  const dispatcher = new Dispatcher(registry, rewriter);
  return {
    hooks: { stanza: (envelope, handling) => dispatcher.take(envelope, handling) },
    answers: {
      async describeRoom({ room }) {
        const record = await registry.recordOf(room);
        return record && factsOf(context, room, record);
      },
      async publishedRooms({ service }) {
        return (await registry.directory.listed(service)).filter(({ published }) => published);
      },
      importRoom: ({ jid, ...room }) => importOnce(registry, jid, room),
      logAccess: ({ room, reader }) => registry.visit(room, (found) => accessOf(found, reader)),
      managesRoom: ({ room, user }) =>
        registry.visit(room, (found) => !!found && atLeast(found.affiliationOf(user), "admin")),
    },
    listens: {
      accountRemoved: ({ jid }) => forgetAccount(registry, jid),
      async serverStopping() {
        await Promise.all(
          registry.occupied().map(({ jid }) =>
            registry.change(jid, (room) => room && announceShutdown(room))
          ),
        );
      },
    },
    reload: () => () => {
      rewriter.reset();
      registry.directory.forget();
    },
  };
});
