import { child } from "../../xmpp/element.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Envelope, UnavailableError } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { commandsFor, describeCommand, runCommand } from "./adhoc.ts";
import { Book } from "./book.ts";
import { inviteCommands } from "./commands.ts";
import { connect, honourToken } from "./contacts.ts";
import { type feature, PARS_NS } from "./feature.ts";
import { invitationPresented } from "./messages.ts";
import { landingPages } from "./page.ts";

serve<typeof feature>(async (context) => {
  const book = await Book.load(context);
  const pages = landingPages(context, book);

  async function preauth({ stanza, origin }: Envelope): Promise<void> {
    const invitation = book.find(child(stanza, "preauth", PARS_NS)?.attrs.token ?? "");
    if (invitation?.host !== origin.host || invitation.contact === "request") {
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
    hooks: {
      preauth,
      command: (envelope) => runCommand(context, book, envelope),
      describe: (envelope) => describeCommand(context, envelope),
      subscription: (envelope) => honourToken(context, book, envelope),
    },
    answers: {
      createInvitation: (terms) => book.create(terms, terms.lifetimeMs),
      moreCommands: ({ host, from }) => commandsFor(context, host, from),
    },
    listens: {
      async accountRegistered({ jid, invite }): Promise<void> {
        // One for a name that an operator has now made otherwise could never be used.
        const ended = await book.remove((other) => other.id === invite || other.jid === jid);
        const used = ended.find(({ id }) => id === invite);
        if (used?.contact && used.inviter) await connect(context, used.inviter, jid);
      },
      accountRemoved: withdrawAllOf,
      accountDisabled: withdrawAllOf,
    },
    http: (request) => pages.fetch(request),
    commands: inviteCommands(context, book),
  };
});
