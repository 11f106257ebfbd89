import { RequestLimit } from "../../routes/limits.ts";
import type { Element } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { type Envelope, OperatorError, pass, replace, type Verdict } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { createApp } from "./app.ts";
import type { feature } from "./feature.ts";
import { Pastes, type Source } from "./pastes.ts";
import { excerptOf, shortened, thresholdsOf } from "./rewrite.ts";

serve<typeof feature>(async (context) => {
  const pastes = new Pastes(context);
  const limit = new RequestLimit(() => context.options().web_requests_per_minute);
  const app = createApp(pastes, limit, context.log);
  await pastes.open();

  /** The short form of a message that has become a paste. */
  async function paste(stanza: Element, source: Source): Promise<Element | undefined> {
    const domain = domainOf(source.place);
    const options = context.options(domain);
    const excerpt = excerptOf(stanza, options);
    const base = options.pastebin_url ?? context.domain(domain)?.urls.pastebin;
    if (!excerpt || base === undefined) return undefined;
    const isToRoom = context.domain(domain)?.kind === "service";
    if (!isToRoom && !await context.accountExists(source.place)) return undefined;
    const id = await pastes.add(source, excerpt.text, options);
    if (id === undefined) return undefined;
    return shortened(stanza, excerpt, `${base.replace(/\/$/, "")}/${id}`, options);
  }

  async function toAccount({ id, stanza, from, to, target }: Envelope): Promise<Verdict> {
    const place = bareOf(to);
    if (to !== place && context.options(domainOf(to)).pastebin_private_messages === false) {
      return pass();
    }
    // Such a message is about to be refused.
    if (stanza.attrs.type === "groupchat" && target !== "resource") return pass();
    const short = await paste(stanza, { author: bareOf(from), place, message: id });
    return short ? replace(short) : pass();
  }

  return {
    hooks: { toAccount },
    answers: {
      importPaste: ({ domain, ...paste }) => pastes.adopt(domain, paste),
      rewriteThresholds: ({ service }) => thresholdsOf(context.options(service)),
      rewriteMessage({ room, id, stanza, sender, private: isPrivate }) {
        if (isPrivate && !context.options(domainOf(room)).pastebin_private_messages) return;
        return paste(stanza, { author: bareOf(sender), place: room, message: id });
      },
    },
    listens: {
      messageRemoved: ({ room, id }) => pastes.deleteOfMessage(room, id),
      roomDestroyed: ({ room }) => pastes.deleteSentTo(room),
      accountRemoved: ({ jid }) => pastes.deleteOfAccount(jid),
    },
    commands: {
      async "pastebin delete"({ args: { paste: given = "" }, print }): Promise<void> {
        const id = given.slice(given.lastIndexOf("/") + 1).replace(/\.html(#.*)?$/, "");
        if (!await pastes.delete(id)) {
          throw new OperatorError(`Cannot delete "${given}": there is no such paste`);
        }
        print(`Deleted ${id}`);
      },
    },
    http: (request, peer) => app.fetch(request, peer),
    stop: () => pastes.stop(),
  };
});
