/** `%LIST`: sets of strings. */

import { createHash, getHashes } from "node:crypto";
import { bareOf, parseJid } from "../../../xmpp/jid.ts";
import { compactKey, oldestKey } from "./keys.ts";
import type { Subject } from "./model.ts";
import { compilePattern } from "./patterns.ts";
import type { Entries, Keep, Scope } from "./scope.ts";
import { partsOf, ScriptError, splitListDefinition } from "./syntax.ts";

export interface List {
  contains(text: string, subject: Subject): boolean;
  add(text: string, subject: Subject): void;
}

type Filter = (text: string, subject: Subject) => string | undefined;
type Settings = ReadonlyMap<string, string>;

/** What a source gives: entries that it loads, and how many additions it takes. */
interface Contents {
  readonly loaded?: Entries;
  readonly room: number;
}

const DEFAULT_ROOM = 100_000;
const DEFAULT_TTL_SECONDS = 3600;
const KNOWN_SETTINGS = ["filter", "limit", "missing", "ttl", "pattern", "hash", "checkcert"];

const FILTERS = new Map<string, Filter>([
  // As in Lua, only ASCII letters change.
  ["lower", (text) => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())],
  ["upper", (text) => text.replace(/[a-z]+/g, (letters) => letters.toUpperCase())],
  ["prep", (text) => parseJid(text)?.full],
  ["bare", bareOf],
  ["md5", digest("md5")],
  ["sha1", digest("sha1")],
  ["sha256", digest("sha256")],
  ["log", logValue],
]);

export function defineList(value: string, scope: Scope, keep: Keep): List {
  const { source, settings: written } = splitListDefinition(value);
  const settings = readSettings(written, scope);
  const { loaded, room } = open(source, settings, scope);
  const filters = filtersOf(settings);
  const added = keep("added", () => new Set<string>());

  function prepare(text: string, subject: Subject): string | undefined {
    let entry: string | undefined = text;
    for (const filter of filters) entry = entry === undefined ? entry : filter(entry, subject);
    return entry;
  }

  return {
    contains(text, subject) {
      const entry = prepare(text, subject);
      if (entry === undefined) return false;
      return loaded?.entries.has(entry) || (added.size > 0 && added.has(compactKey(entry)));
    },
    add(text, subject) {
      const entry = prepare(text, subject);
      if (entry === undefined || room === 0) return;
      const key = compactKey(entry);
      added.delete(key);
      added.add(key);
      if (added.size > room) added.delete(oldestKey(added));
    },
  };
}

/** The entries in the text of a list. */
export function linesOf(text: string): Set<string> {
  return new Set(text.split("\n").map((line) => line.trimEnd()).filter(Boolean));
}

function readSettings(written: string, scope: Scope): Settings {
  const settings = new Map<string, string>();
  for (const item of written.split(",").filter((item) => item.trim())) {
    const [key, value] = partsOf(item, /^(\w+)\s*:\s*(.+)$/s, "limit: 100");
    settings.set(key, value);
    if (KNOWN_SETTINGS.includes(key)) continue;
    scope.warn(`Ignoring "${key}": a list takes ${KNOWN_SETTINGS.join(", ")}`);
  }
  return settings;
}

function open(source: string, settings: Settings, scope: Scope): Contents {
  const { sources } = scope.environment;
  if (source === "memory") return { room: wholeNumber(settings, "limit") || DEFAULT_ROOM };
  if (source.startsWith("file:")) {
    const path = source.slice("file:".length).trim();
    const loaded = sources.file(path);
    if (!loaded && settings.get("missing") !== "ignore") {
      scope.warn(`The list file "${path}" does not exist, so the list is empty`);
    }
    return { loaded, room: DEFAULT_ROOM };
  }
  if (/^https?:\/\//.test(source) && URL.canParse(source)) {
    const pattern = settings.get("pattern");
    if (pattern) compilePattern(pattern, "scan");
    const ttlSeconds = wholeNumber(settings, "ttl") ?? DEFAULT_TTL_SECONDS;
    const request = { url: source, ttlSeconds, pattern, verify: verifies(settings) };
    return { loaded: sources.http(request, scope.version), room: 0 };
  }
  const [, address = "", node] = /^pubsubitemid:([^/]+)\/(.+)$/.exec(source) ?? [];
  const service = parseJid(address)?.full;
  if (service) return { loaded: sources.pubsub(scope.domain, service, node), room: DEFAULT_ROOM };
  throw new ScriptError(
    `Cannot open list "${source}": expected memory, file:PATH, a URL or pubsubitemid:SERVICE/NODE`,
  );
}

function wholeNumber(settings: Settings, key: string): number | undefined {
  const value = settings.get(key);
  if (value === undefined) return undefined;
  if (/^\d+$/.test(value)) return Number(value);
  throw new ScriptError(`Cannot use "${key}: ${value}": expected a whole number`);
}

function verifies(settings: Settings): boolean {
  const value = settings.get("checkcert") ?? "always";
  if (["always", "when-sni", "never"].includes(value)) return value !== "never";
  throw new ScriptError(`Cannot use "checkcert: ${value}": expected always, when-sni or never`);
}

function filtersOf(settings: Settings): Filter[] {
  const filters = (settings.get("filter")?.split(/\s+/) ?? []).map((name) => {
    const filter = FILTERS.get(name);
    if (filter) return filter;
    const known = [...FILTERS.keys()].join(", ");
    throw new ScriptError(`Cannot use filter "${name}": the filters are ${known}`);
  });
  const hash = settings.get("hash");
  if (hash === undefined) return filters;
  const algorithm = hash.replace("_", "-");
  if (getHashes().includes(algorithm)) return [...filters, digest(algorithm)];
  throw new ScriptError(`Cannot use hash "${hash}": expected one such as md5, sha1 or sha256`);
}

function digest(algorithm: string): Filter {
  return (text) => createHash(algorithm).update(text).digest("hex");
}

function logValue(text: string, subject: Subject): string {
  subject.effects.log("debug", `Checking a list for "${text}"`, subject);
  return text;
}
