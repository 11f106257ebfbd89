/** Answers archive queries and requests for metadata. */

import { delayElement, formatDateTime } from "../../xmpp/datetime.ts";
import { child, type Element, xml } from "../../xmpp/element.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { buildPage } from "../../xmpp/paging.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Context, Envelope, Handling } from "../contract/mod.ts";
import type { Located, TimelineValue } from "../lib/timeline.ts";
import type { feature } from "./feature.ts";
import { MAM_NS } from "./messages.ts";
import { findPage } from "./page.ts";
import { queryForm, readQuery } from "./query.ts";
import type { ArchiveView } from "./views.ts";

/** Characters of results that are written before waiting for the reader to take them. */
const CHUNK_LENGTH = 32_768;
/** Pages on their way to one stream; a further query holds up what its sender sends next. */
const PAGES_PER_STREAM = 4;

/** The XEP-0313 protocol, for any kind of archive. */
export class Responder {
  readonly #sending = new Map<string, number>();

  constructor(private readonly context: Context<typeof feature>) {}

  /** Sends the results, and returns the payload of the iq result. */
  async answer<Value extends TimelineValue>(
    view: ArchiveView<Value>,
    envelope: Envelope,
    handling: Handling,
  ): Promise<Element> {
    const isGet = envelope.stanza.attrs.type === "get";
    const element = child(envelope.stanza, "query", MAM_NS);
    if (!element) {
      if (isGet) return await metadataOf(view);
      throw new StanzaError("bad-request", { text: "Cannot set metadata: the iq must be a get" });
    }
    if (isGet) return queryForm();

    const query = readQuery(element);
    const limit = this.context.options(domainOf(view.address)).max_archive_query_results;
    const { entries, complete, count } = await findPage(view, query, limit);
    const wrap = (entry: Located<Value>): Element =>
      xml(
        "message",
        { from: view.address, to: envelope.from },
        xml(
          "result",
          { xmlns: MAM_NS, queryid: element.attrs.queryid, id: entry.id },
          xml(
            "forwarded",
            { xmlns: "urn:xmpp:forward:0" },
            delayElement(entry.position[0]),
            view.stanzaOf(entry),
          ),
        ),
      );
    await this.#send(query.flipped ? entries.toReversed() : entries, wrap, envelope, handling);
    return xml(
      "fin",
      { xmlns: MAM_NS, complete: complete ? "true" : undefined },
      buildPage({ first: entries.at(0)?.id, last: entries.at(-1)?.id, count }),
    );
  }

  async #send<Value extends TimelineValue>(
    entries: readonly Located<Value>[],
    wrap: (entry: Located<Value>) => Element,
    { origin, from }: Envelope,
    handling: Handling,
  ): Promise<void> {
    const stream = `${origin.kind} ${origin.id}`;
    const underWay = this.#sending.get(stream) ?? 0;
    this.#sending.set(stream, underWay + 1);
    if (underWay < PAGES_PER_STREAM) handling.release();
    try {
      for (const chunk of chunksOf(entries)) {
        const results = chunk.map(wrap);
        if (origin.kind !== "client") {
          await Promise.all(results.map((result) => this.context.route(result)));
        } else if (!await this.context.write(from, results)) return;
      }
    } finally {
      const left = (this.#sending.get(stream) ?? 1) - 1;
      if (left > 0) this.#sending.set(stream, left);
      else this.#sending.delete(stream);
    }
  }
}

function* chunksOf<Value extends TimelineValue>(
  entries: readonly Located<Value>[],
): Generator<Located<Value>[]> {
  let chunk: Located<Value>[] = [];
  let length = 0;
  for (const entry of entries) {
    chunk.push(entry);
    length += entry.value.xml.length;
    if (length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = [];
    length = 0;
  }
  if (chunk.length > 0) yield chunk;
}

async function metadataOf<Value extends TimelineValue>(view: ArchiveView<Value>): Promise<Element> {
  const edge = async (name: string, reverse: boolean): Promise<Element | undefined> => {
    const entry = await view.reader.first({ since: view.cutoff, reverse });
    return entry && xml(name, { id: entry.id, timestamp: formatDateTime(entry.position[0]) });
  };
  return xml(
    "metadata",
    { xmlns: MAM_NS },
    await Promise.all([edge("start", false), edge("end", true)]),
  );
}
