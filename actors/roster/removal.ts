/** Removing a contact or a whole account, which ends the subscriptions in both directions. */

import { StanzaError } from "../../xmpp/stanza.ts";
import { type Change, put, remove } from "../contract/mod.ts";
import type { Roster } from "../lib/roster-cache.ts";
import type { Parts } from "./parts.ts";
import { type Edit, relationIn, type SaveOptions } from "./rosters.ts";
import { inboundStep, outboundStep, type Relation, severed } from "./states.ts";
import { type Cancellation, subscriptionHolders, unsentCancellations } from "./tables.ts";
import { subscriptionStanza } from "./wire.ts";

const CANCELLATIONS: readonly Cancellation[] = ["unsubscribe", "unsubscribed"];

/** How many contacts are dealt with at once when an account is removed. */
const BATCH = 100;

/** Removes a contact (RFC 6121 §2.5). The version is the id of the request's envelope. */
export async function removeItem(
  parts: Parts,
  owner: string,
  contact: string,
  options: SaveOptions,
): Promise<void> {
  const { rosters } = parts;
  await rosters.open(owner, async (roster) => {
    if (roster.items.has(contact)) {
      const edit = erasure(roster, contact);
      return await rosters.save(owner, [edit], { ...options, also: cancellationsOf(owner, edit) });
    }
    const retried = await rosters.version(owner) === options.version;
    if (retried) return;
    throw new StanzaError("item-not-found", {
      text: `Cannot remove "${contact}": it is not in the roster`,
    });
  });
  await sendCancellations(parts, [owner, contact]);
}

/** Empties a removed account's roster, and ends what others have with its name. */
export async function removeAccount(parts: Parts, owner: string): Promise<void> {
  const { context, rosters } = parts;
  await rosters.open(owner, async (roster) => {
    const contacts = new Set([...roster.items.keys(), ...roster.pending]);
    for (const batch of batches([...contacts])) {
      const edits = batch.map((contact) => erasure(roster, contact));
      const elsewhere = edits.filter(({ contact }) => !rosters.isLocal(contact));
      const also = elsewhere.flatMap((edit) => cancellationsOf(owner, edit));
      await rosters.save(owner, edits, { also });
    }
  });
  const holders = await context.store.scan(subscriptionHolders, { prefix: [owner] });
  for (const batch of batches(holders)) {
    await Promise.all(batch.map(({ key }) => sever(parts, key[1], owner)));
  }
  await sendCancellations(parts, [owner]);
}

/** Sends the stored cancellations under a key prefix, unless the server is stopped. */
export async function sendCancellations(
  { context, rosters }: Parts,
  prefix: [owner?: string, contact?: string],
): Promise<void> {
  if (!context.settings.server.serving) return;
  for (const batch of batches(await context.store.scan(unsentCancellations, { prefix }))) {
    for (const { key: [owner, contact], value: types } of batch) {
      for (const type of rosters.isLocal(owner) ? types : []) {
        const stanza = subscriptionStanza(type, owner, contact);
        // Another server may take long to reach, and nothing here depends on it.
        if (rosters.isLocal(contact)) await context.route(stanza);
        else context.send(stanza);
      }
    }
    await context.store.commit(batch.map(({ key }) => remove(unsentCancellations, key)));
  }
}

/** Changes a local roster directly: a filter that dropped a stanza would leave an inheritance. */
function sever({ rosters, audience }: Parts, owner: string, contact: string): Promise<void> {
  return rosters.open(owner, (roster) => {
    const before = relationIn(roster, contact);
    const notices = CANCELLATIONS.filter((type) => inboundStep(before, type).passes);
    return rosters.save(owner, [{ contact, before, after: severed(before) }], {
      beforePush(): void {
        for (const type of notices) {
          audience.deliver(owner, subscriptionStanza(type, contact, owner));
        }
      },
    });
  });
}

function erasure(roster: Roster, contact: string): Edit {
  return { contact, before: relationIn(roster, contact), after: { pending: false } };
}

function cancellationsOf(owner: string, { contact, before }: Edit): Change[] {
  const types = CANCELLATIONS.filter((type) => endsSomething(before, type));
  return types.length > 0 ? [put(unsentCancellations, [owner, contact], types)] : [];
}

function endsSomething(relation: Relation, type: Cancellation): boolean {
  const { next, passes } = outboundStep(relation, type);
  return type === "unsubscribe" ? next.item !== relation.item : passes;
}

function* batches<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += BATCH) yield items.slice(start, start + BATCH);
}
