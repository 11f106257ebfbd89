/** The lists of one configuration. Those that the next one names too are handed on as they are. */

import type { Settings } from "../contract/mod.ts";
import { PubsubList } from "../lib/pubsub-list.ts";
import type { FirewallContext } from "./feature.ts";
import { HttpList, LAST_ANSWER } from "./http-list.ts";
import type { Entries, HttpListRequest, ListSources } from "./language/scope.ts";
import { ListFiles } from "./list-files.ts";

const LAST_ITEMS = "items ";

export class LiveLists implements ListSources {
  readonly fetched = new Map<string, HttpList>();
  readonly followed = new Map<string, PubsubList>();
  readonly #files: ListFiles;

  constructor(
    private readonly context: FirewallContext,
    private readonly settings: Pick<Settings, "server" | "domains">,
    private previous?: LiveLists,
  ) {
    this.#files = new ListFiles(settings.server.configPath);
  }

  file(path: string): Entries | undefined {
    return this.#files.get(path);
  }

  http(request: HttpListRequest, version: string): Entries {
    const key = JSON.stringify([request, version]);
    const list = this.fetched.get(key) ?? this.previous?.fetched.get(key) ??
      new HttpList(request, this.context.memory);
    this.fetched.set(key, list);
    return list;
  }

  pubsub(domain: string, service: string, node: string): Entries {
    const host = this.settings.domains.find(({ name }) => name === domain)?.host ?? domain;
    const key = JSON.stringify([host, service, node]);
    const list = this.followed.get(key) ?? this.previous?.followed.get(key) ??
      new PubsubList(this.context, { host, service, node }, () => new Set<string>());
    this.followed.set(key, list);
    return list;
  }

  /** Starts the lists that are new, and stops those that are gone. */
  takeOver(): void {
    const { previous, context: { log, memory } } = this;
    this.previous = undefined;
    if (!this.settings.server.serving) return;
    for (const list of without(previous?.fetched, this.fetched).values()) list.stop();
    for (const list of without(previous?.followed, this.followed).values()) list.stop();
    for (const list of without(this.fetched, previous?.fetched).values()) list.start(log);
    for (const [key, list] of without(this.followed, previous?.followed)) {
      list.entries = memory.get(LAST_ITEMS + key) ?? list.entries;
      list.start();
    }
    const wanted = Array.from(this.fetched.values(), ({ request }) => LAST_ANSWER + request.url);
    for (const [key] of [...memory.entries(LAST_ANSWER), ...memory.entries(LAST_ITEMS)]) {
      if (!wanted.includes(key)) memory.delete(key);
    }
  }

  /** Leaves the next worker what it could otherwise only ask the services for. */
  save(): void {
    for (const [key, { entries }] of this.followed) {
      this.context.memory.set(LAST_ITEMS + key, entries);
    }
  }
}

function without<Value>(
  all: ReadonlyMap<string, Value> | undefined,
  others: ReadonlyMap<string, Value> | undefined,
): Map<string, Value> {
  return new Map([...all ?? []].filter(([key]) => !others?.has(key)));
}
