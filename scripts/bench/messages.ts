/** Numbered message bodies, and the checks on them. */

import type { Connection } from "./connection.ts";

const FILLER = "Shall we meet at the usual place tonight, or is it too far for you after work?";

/** The body of a sender's message number `sequence`, counted from 1. */
export function bodyOf(sender: number, sequence: number): string {
  return `${sender} ${sequence} ${FILLER}`;
}

/** Throws unless this is that very body, which catches loss, doubling and disorder alike. */
export function checkBody(body: string | undefined, expected: string | undefined): void {
  if (body !== expected) throw new Error(`Expected the message "${expected}", got "${body}"`);
}

/** The newest body in the client's own archive, or in a room's. */
export async function lastArchived(client: Connection, room?: string): Promise<string | undefined> {
  const page = `<set xmlns="http://jabber.org/protocol/rsm"><max>1</max><before/></set>`;
  const answer = await client.iq("set", `<query xmlns="urn:xmpp:mam:2">${page}</query>`, room);
  return /<forwarded.*<body[^>]*>(.*?)<\/body>/s.exec(answer)?.[1];
}
