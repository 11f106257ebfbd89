/** Lists of rooms. */

import type { Context } from "../contract/mod.ts";
import { type Element, xml } from "../../xmpp/element.ts";
import { localOf } from "../../xmpp/jid.ts";
import { buildPage, type Paging, readPaging } from "../../xmpp/paging.ts";
import { factsOf } from "./config.ts";
import { checkNoNode } from "./disco.ts";
import type { Rooms } from "./feature.ts";
import type { RoomFacts } from "./messages.ts";
import { DISCO_ITEMS_NS } from "./namespaces.ts";
import { roomTable } from "./tables.ts";

/** Keeps a result well within the stanza size that other servers accept. */
const MAX_PAGE = 500;

/** Keeps each service's list until a room changes, because anyone may ask for it at any rate. */
export class Directory {
  readonly #lists = new Map<string, Promise<RoomFacts[]>>();

  constructor(private readonly context: Context<Rooms>) {}

  /** The public rooms of a service, by JID. */
  listed(service: string): Promise<RoomFacts[]> {
    if (!this.context.domain(service)) return Promise.resolve([]);
    let list = this.#lists.get(service);
    if (!list) {
      list = readList(this.context, service);
      list.catch(() => this.#lists.delete(service));
      this.#lists.set(service, list);
    }
    return list;
  }

  forget(): void {
    this.#lists.clear();
  }
}

async function readList(context: Context<Rooms>, service: string): Promise<RoomFacts[]> {
  const listed: RoomFacts[] = [];
  for await (const { key, value } of context.store.iterate(roomTable, { prefix: [service] })) {
    const facts = factsOf(context, key[1], value);
    if (facts.listed) listed.push(facts);
  }
  return listed.sort((a, b) => a.jid < b.jid ? -1 : 1);
}

/** Answers disco#items to the service, with paging (XEP-0059) if asked for or needed. */
export async function serviceItems(
  directory: Directory,
  service: string,
  query: Element,
): Promise<Element> {
  checkNoNode(query);
  const paging = readPaging(query);
  const rooms = await directory.listed(service);
  const [start, end] = pageBounds(rooms, paging ?? {});
  const page = rooms.slice(start, end);
  const set = { first: page[0]?.jid, last: page.at(-1)?.jid, index: start, count: rooms.length };
  return xml(
    "query",
    { xmlns: DISCO_ITEMS_NS },
    page.map(({ jid, name }) => xml("item", { jid, name: name || localOf(jid) })),
    (paging !== undefined || page.length < rooms.length) && buildPage(set),
  );
}

function pageBounds(rooms: readonly RoomFacts[], paging: Paging): [number, number] {
  const { after, before, index = 0, max = MAX_PAGE } = paging;
  const size = Math.min(max, MAX_PAGE);
  if (before !== undefined) {
    const end = rooms.filter(({ jid }) => before === "" || jid < before).length;
    return [Math.max(0, end - size), end];
  }
  const start = after === undefined ? index : rooms.filter(({ jid }) => jid <= after).length;
  return [start, start + size];
}
