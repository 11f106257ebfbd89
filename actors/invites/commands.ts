/** The `invite` commands. */

import { renderUnicodeCompact } from "uqr";
import { parseJid } from "../../xmpp/jid.ts";
import { printable } from "../../xmpp/printable.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Actor, type CommandInput, OperatorError } from "../contract/mod.ts";
import { readHost } from "../lib/command-addresses.ts";
import type { Book } from "./book.ts";
import { type feature, type InvitesContext, lifetime } from "./feature.ts";
import type { InvitationTerms } from "./messages.ts";

/** The runners, by their words. */
export function inviteCommands(
  context: InvitesContext,
  book: Book,
): Actor<typeof feature>["commands"] {
  return {
    async "invite"(input): Promise<void> {
      const { id, uri, url, expires } = await book
        .create(termsOf(context, input), lifetimeOf(input)).catch(explain);
      const until = new Date(expires).toISOString();
      if (input.flags.json) {
        return input.print(JSON.stringify({ id, url, uri, expires: until }, null, 2));
      }
      if (url) input.print(url);
      input.print(uri);
      if (input.flags.qr) input.print(renderUnicodeCompact(url ?? uri, { border: 2 }));
      if (!url) {
        input.warn("There is no web link: start the server with HTTP, or set http_external_url");
      }
      input.warn(`Invitation ${id} works once, until ${until}`);
    },
    "invite list"(input): void {
      const rows = book.open.map(({ id, host, jid, inviter, note, expires }) => {
        return { id, host, jid, expires: new Date(expires).toISOString(), inviter, note };
      });
      if (input.flags.json) return input.print(JSON.stringify(rows, null, 2));
      for (const { id, host, jid, expires, inviter = "", note = "" } of rows) {
        input.print([id, jid ?? host, expires, inviter, note].map(printable).join("\t"));
      }
      input.print(`${rows.length} invitations listed`);
    },
    async "invite revoke"({ args: { id }, print }): Promise<void> {
      const [revoked] = await book.remove((invitation) => invitation.id === id);
      if (!revoked) throw new OperatorError(`Cannot revoke "${id}": "invite list" shows the ids`);
      print(`Revoked ${id}`);
    },
  };
}

function termsOf(context: InvitesContext, { args, flags }: CommandInput): InvitationTerms {
  const address = args.address === undefined ? undefined : parseJid(args.address);
  if (args.address !== undefined && (!address || address.resource !== undefined)) {
    throw new OperatorError(`Cannot invite "${args.address}": expected HOST or NAME@HOST`);
  }
  return {
    host: readHost(context, address?.domain, "invite"),
    jid: address?.local ? address.bare : undefined,
    note: typeof flags.note === "string" ? flags.note : undefined,
  };
}

function lifetimeOf({ flags: { expires } }: CommandInput): number | undefined {
  if (expires === undefined) return undefined;
  const ms = lifetime.parse(expires, { resolvePath: (path) => path });
  if (ms !== undefined) return ms;
  throw new OperatorError(`Cannot invite for "${expires}": expected ${lifetime.expected}`);
}

function explain(error: unknown): never {
  if (!(error instanceof StanzaError)) throw error;
  const problem = error.message[0].toLowerCase() + error.message.slice(1);
  throw new OperatorError(`Cannot invite: ${problem}`);
}
