/** Hands a source's records to the server in batches. */

import type { XmlNode } from "../../xmpp/element.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { OperatorError } from "../../actors/contract/mod.ts";
import type { Caller } from "../control/calls.ts";
import { type Destination, destinations, type OwnedKind } from "./destination.ts";
import type { Item, Records, Source } from "./items.ts";
import type { Owners } from "./owners.ts";
import type { Report } from "./report.ts";

const BATCH_CHARACTERS = 1_000_000;

type OwnedRecord = Records[OwnedKind];

interface Batch {
  readonly kind: OwnedKind;
  readonly owner: string;
  readonly records: OwnedRecord[];
  characters: number;
}

/** A refused record is reported. A server that fails ends the import, which can be run again. */
export class Importer {
  #batch?: Batch;

  constructor(
    private readonly server: Caller,
    private readonly owners: Owners,
    private readonly report: Report,
  ) {}

  async run(source: Source): Promise<void> {
    for await (const item of source) {
      if (item.kind === "skipped") this.report.skip(item.what, item.reason);
      else await this.#take(item);
    }
    await this.#flush();
  }

  async #take(item: Item): Promise<void> {
    const jid = parseJid(item.owner);
    const what = `${item.kind} of ${item.owner}`;
    if (!jid || jid.resource !== undefined) return this.report.skip(what, "It is no valid address");
    const owner = jid.bare;
    if (item.kind !== this.#batch?.kind || owner !== this.#batch.owner) await this.#flush();

    if (item.kind === "accounts" || item.kind === "rooms") {
      const refusal = await refusalOf(
        item.kind === "rooms"
          ? this.owners.addRoom(owner, item.record)
          : this.owners.addAccount(owner, item.record),
      );
      return refusal ? this.report.skip(owner, refusal) : this.report.count(item.kind, 1);
    }

    const batch = this.#batch ??= { kind: item.kind, owner, records: [], characters: 0 };
    const published = item.kind === "room log entries" && this.owners.isPublished(owner);
    batch.records.push(published ? { ...item.record, published } : item.record);
    if ("stanza" in item.record) batch.characters += sizeOf(item.record.stanza ?? "");
    const isFull = batch.records.length >= destinations[item.kind].batch;
    if (isFull || batch.characters >= BATCH_CHARACTERS) await this.#flush();
  }

  async #flush(): Promise<void> {
    if (!this.#batch) return;
    const { kind, owner, records } = this.#batch;
    this.#batch = undefined;
    const refusal = await refusalOf(this.owners.check(owner, destinations[kind]));
    if (refusal) this.report.skip(`${kind} of ${owner}`, refusal, records.length);
    else await this.#send(kind, owner, records);
  }

  async #send(kind: OwnedKind, owner: string, records: OwnedRecord[]): Promise<void> {
    const destination = destinations[kind] as Destination<OwnedRecord>;
    const what = `${kind} of ${owner}`;
    const refusal = await refusalOf(
      destination.send(this.server, owner, records).then((answer) => {
        const problems = answer ?? [];
        for (const problem of problems) this.report.skip(what, problem);
        this.report.count(kind, Math.max(0, records.length - problems.length));
      }),
    );
    if (!refusal) return;
    if (records.length === 1) return this.report.skip(what, refusal);
    // One bad record refuses a whole call; halving finds it.
    const half = Math.ceil(records.length / 2);
    await this.#send(kind, owner, records.slice(0, half));
    await this.#send(kind, owner, records.slice(half));
  }
}

async function refusalOf(attempt: Promise<void>): Promise<string | undefined> {
  try {
    await attempt;
    return undefined;
  } catch (error) {
    if (!(error instanceof StanzaError || error instanceof OperatorError)) throw error;
    return error.message;
  }
}

function sizeOf(node: XmlNode): number {
  if (typeof node === "string") return node.length;
  return node.children.reduce((sum, inner) => sum + sizeOf(inner), node.name.length);
}
