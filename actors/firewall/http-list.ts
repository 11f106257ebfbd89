/** A list that is fetched over HTTP. Whatever goes wrong, its last entries stay. */

import { decodeTextFile } from "../../xmpp/text-file.ts";
import { type Logger, type Memory, messageOf } from "../contract/mod.ts";
import { DEFAULT_STEP_LIMIT, LuaPattern } from "../lib/lua-pattern.ts";
import { download } from "./download.ts";
import { linesOf } from "./language/lists.ts";
import type { Entries, HttpListRequest } from "./language/scope.ts";

/** The last answer of a URL. A new worker starts with it, so that its list is never empty. */
interface LastAnswer {
  readonly text: string;
  readonly etag?: string;
}

/** What the keys of last answers start with in the actor's memory. */
export const LAST_ANSWER = "list ";

const RETRY_SECONDS = [60, 120, 300];
const MOST_JITTER_SECONDS = 60;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const STEPS_PER_CHARACTER = 20;

export class HttpList implements Entries {
  entries: ReadonlySet<string> = new Set();
  #etag?: string;
  #failures = 0;
  #timer?: ReturnType<typeof setTimeout>;
  #stopped = false;

  constructor(readonly request: HttpListRequest, private readonly memory?: Memory) {}

  /** Fetches it once, and resolves with the status. Rejects if the list could not be had. */
  async fetch(): Promise<number> {
    const { url, verify } = this.request;
    const { status, etag, bytes } = await download(url, verify, this.#etag);
    if (status === 304 || this.#stopped) return status;
    if (status !== 200) throw new Error(`The server answered with status ${status}`);
    const answer = { text: decodeTextFile(bytes), etag };
    this.#adopt(answer);
    this.memory?.set(LAST_ANSWER + url, answer);
    return status;
  }

  /** Takes up the last answer, and keeps the list current in the background. */
  start(log: Logger): void {
    const last = this.memory?.get<LastAnswer>(LAST_ANSWER + this.request.url);
    try {
      if (last) this.#adopt(last);
    } catch (error) {
      log.warn("Cannot read a list", { url: this.#shownUrl, error: messageOf(error) });
    }
    void this.#refresh(log);
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  /** Without the parts that may be secret. */
  get #shownUrl(): string {
    const { origin, pathname } = new URL(this.request.url);
    return origin + pathname;
  }

  #adopt({ text, etag }: LastAnswer): void {
    const { pattern } = this.request;
    const steps = DEFAULT_STEP_LIMIT + text.length * STEPS_PER_CHARACTER;
    this.entries = pattern
      ? new Set(new LuaPattern(pattern, "scan").matches(text, steps))
      : linesOf(text);
    this.#etag = etag;
  }

  async #refresh(log: Logger): Promise<void> {
    const { ttlSeconds } = this.request;
    const url = this.#shownUrl;
    let seconds = ttlSeconds + Math.random() * Math.min(ttlSeconds, MOST_JITTER_SECONDS);
    try {
      const status = await this.fetch();
      this.#failures = 0;
      log[status === 200 ? "info" : "debug"]("Fetched a list", { url, entries: this.entries.size });
    } catch (error) {
      seconds = RETRY_SECONDS[Math.min(this.#failures++, RETRY_SECONDS.length - 1)];
      log.warn("Cannot fetch a list", { url, error: messageOf(error), retrySeconds: seconds });
    }
    if (this.#stopped || seconds === 0) return;
    this.#timer = setTimeout(() => this.#refresh(log), Math.min(seconds * 1000, LONGEST_TIMER_MS));
  }
}
