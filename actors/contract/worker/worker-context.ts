import type { Context, Memory, OptionsOf } from "../context.ts";
import type { Feature } from "../feature.ts";
import { createLogger } from "../log.ts";
import type { Answerable, Start } from "../protocol.ts";
import { withPresence } from "../session.ts";
import type { Settings } from "../settings.ts";
import type { Store } from "../store.ts";
import type { RouterLink } from "./router-link.ts";
import { SessionMirror } from "./session-mirror.ts";

const REQUEST_TIMEOUT_MS = 30_000;
const KNOWN_ACCOUNTS_LIMIT = 20_000;

/** The part of a context that the router keeps current. */
export class WorkerState {
  settings: Settings;
  answerable: Answerable;
  /** How often this worker was given new settings. */
  reloads = 0;
  readonly sessions: SessionMirror;
  readonly memory: Map<string, unknown>;
  readonly #accounts = new Set<string>();
  #removals = 0;

  constructor(start: Start) {
    this.settings = start.settings;
    this.answerable = start.answerable;
    this.sessions = new SessionMirror(start.sessions);
    this.memory = start.memory;
  }

  /** Only "yes" is cached, since nothing tells a worker of every new account. */
  async accountExists(jid: string, link: RouterLink): Promise<boolean> {
    if (this.#accounts.has(jid)) return true;
    const removals = this.#removals;
    const exists = await link.ask<boolean>({ kind: "account-exists", jid });
    if (this.#accounts.size >= KNOWN_ACCOUNTS_LIMIT) this.#accounts.clear();
    if (exists && removals === this.#removals) this.#accounts.add(jid);
    return exists;
  }

  forgetAccount(jid: string): void {
    this.#removals++;
    this.#accounts.delete(jid);
  }
}

/** Builds the context out of plain functions, so that a feature may destructure it. */
export function createContext<F extends Feature>(
  link: RouterLink,
  state: WorkerState,
  store: Store,
): Context<F> {
  const settings = () => state.settings as Settings<OptionsOf<F>>;
  return {
    get settings() {
      return settings();
    },
    options(domain) {
      const { options, optionsByDomain } = settings();
      return domain && Object.hasOwn(optionsByDomain, domain) ? optionsByDomain[domain] : options;
    },
    domain: (name) => state.settings.domains.find((domain) => domain.name === name),
    store,
    log: createLogger(
      () => state.settings.server.logLevel,
      (level, message, fields) => link.send({ type: "log", level, message, fields }),
    ),

    send: (stanza) => link.send({ type: "send", stanza }),
    multicast(stanza, to) {
      if (to.length > 0) link.send({ type: "multicast", stanza, to: [...to] });
    },
    route: (stanza) => link.ask({ kind: "route", stanza }),
    write: (jid, stanzas) => link.ask({ kind: "write", jid, stanzas }),
    request: (stanza, timeoutMs = REQUEST_TIMEOUT_MS) =>
      link.ask({ kind: "request", stanza, timeoutMs }),

    call: ({ name }, payload, domain) => link.ask({ kind: "call", name, payload, domain }),
    canCall({ name }, domain) {
      const domains = state.answerable[name] ?? [];
      return domain === undefined ? domains.length > 0 : domains.includes(domain);
    },
    emit: ({ name }, payload) => link.ask({ kind: "emit", name, payload }),

    watch: (jid) => link.send({ type: "watch", jid }),
    unwatch: (jid) => link.send({ type: "unwatch", jid }),
    suspend: (hook) => link.send({ type: "suspend", hook, reloads: state.reloads }),
    resume: (hook) => link.send({ type: "resume", hook, reloads: state.reloads }),
    memory: createMemory(link, state.memory),

    sessions: state.sessions,
    setPresence(jid, presence) {
      const session = state.sessions.get(jid);
      if (session) state.sessions.apply({ after: withPresence(session, presence) });
      link.send({ type: "presence", jid, session: session?.id, presence });
    },
    disconnect: (jid, condition, text, spare) =>
      link.send({ type: "disconnect", jid, condition, text, spare }),

    accountExists: (jid) => state.accountExists(jid, link),
    eraseAccount: (jid) => link.ask({ kind: "erase-account", jid }),
  };
}

function createMemory(link: RouterLink, entries: Map<string, unknown>): Memory {
  return {
    get: <Value>(key: string) => entries.get(key) as Value | undefined,
    set(key, value) {
      entries.set(key, value);
      link.send({ type: "remember", key, value });
    },
    delete(key) {
      if (entries.delete(key)) link.send({ type: "forget", key });
    },
    entries: <Value>(prefix = "") =>
      [...entries].filter(([key]) => key.startsWith(prefix)) as [string, Value][],
  };
}
