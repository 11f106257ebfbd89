/** Rules outside a server: no account exists, nobody is connected, and nothing is sent. */

import type { Element } from "../../xmpp/element.ts";
import { bareOf, parseJid } from "../../xmpp/jid.ts";
import type { Domain } from "../contract/mod.ts";
import { HttpList } from "./http-list.ts";
import {
  type Chain,
  CutOffError,
  type Effects,
  type Ending,
  type Facts,
  NO_FLAGS,
  NO_ROSTER,
  type Subject,
} from "./language/model.ts";
import { jump } from "./language/run.ts";
import type { Entries, HttpListRequest, ListSources } from "./language/scope.ts";
import { ListFiles } from "./list-files.ts";

/** Lists that are fetched only on request. Those on pubsub services stay empty. */
export class DryLists implements ListSources {
  readonly fetched: HttpList[] = [];
  readonly #files: ListFiles;

  constructor(directory: string) {
    this.#files = new ListFiles(directory);
  }

  file(path: string): Entries | undefined {
    return this.#files.get(path);
  }

  http(request: HttpListRequest): Entries {
    const list = new HttpList(request);
    this.fetched.push(list);
    return list;
  }

  pubsub(): Entries {
    return { entries: new Set() };
  }
}

/** The surroundings of a dry run. */
export interface DrySetting {
  readonly domain: string;
  readonly domains: readonly Domain[];
  readonly ip?: string;
  readonly effects: Effects;
}

/** A stanza from a stand-in connection, which all stanzas share. */
export function drySubject(stanza: Element, setting: DrySetting): Subject {
  const { domain, domains, ip, effects } = setting;
  const facts: Facts = {
    domain: (name) => domains.find((domain) => domain.name === name),
    roster: () => NO_ROSTER,
    flags: () => NO_FLAGS,
    hasDirectedPresence: () => false,
    standings: () => undefined,
  };
  const from = prepared(stanza.attrs.from ?? "");
  const to = prepared(stanza.attrs.to ?? bareOf(from));
  const origin = { kind: "actor", id: "test", host: domain, ip } as const;
  return { stanza, from, to, toConnected: false, origin, domain, facts, effects, depth: -1 };
}

/** Enters a chain as a jump would. A rule that is cut off gives its error in place of an ending. */
export async function dryRun(
  chain: Chain,
  subject: Subject,
): Promise<Ending | CutOffError | undefined> {
  try {
    return await jump(chain, subject);
  } catch (error) {
    if (error instanceof CutOffError) return error;
    throw error;
  }
}

function prepared(address: string): string {
  return parseJid(address)?.full ?? address;
}
