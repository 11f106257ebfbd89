import { child } from "../../xmpp/element.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Envelope, UnavailableError } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { runCommand } from "./adhoc.ts";
import { Book } from "./book.ts";
import { inviteCommands } from "./commands.ts";
import { type feature, PARS_NS } from "./feature.ts";
import { invitationPresented } from "./messages.ts";
import { landingPages } from "./page.ts";

serve<typeof feature>(async (context) => {
  const book = await Book.load(context);
  const pages = landingPages(context, book);

  async function preauth({ stanza, origin }: Envelope): Promise<void> {
    const invitation = book.find(child(stanza, "preauth", PARS_NS)?.attrs.token ?? "");
    if (invitation?.host !== origin.host) {
      const text = "The invitation is unknown, used or expired; ask for a new one";
      throw new StanzaError("item-not-found", { text });
    }
    if (!await context.emit(invitationPresented, { connection: origin.id, id: invitation.id })) {
      throw new UnavailableError("The accounts are unavailable");
    }
  }

  async function withdrawAllOf({ jid }: { jid: string }): Promise<void> {
    await book.remove(({ inviter }) => inviter === jid);
  }

  return {
    hooks: { preauth, command: (envelope) => runCommand(context, book, envelope) },
    answers: { createInvitation: (terms) => book.create(terms, terms.lifetimeMs) },
    listens: {
      async accountRegistered({ jid, invite }): Promise<void> {
        // One for a name that an operator has now made otherwise could never be used.
        await book.remove((invitation) => invitation.id === invite || invitation.jid === jid);
      },
      accountRemoved: withdrawAllOf,
      accountDisabled: withdrawAllOf,
    },
    http: (request) => pages.fetch(request),
    commands: inviteCommands(context, book),
  };
});
