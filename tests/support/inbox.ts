/** The elements that a connection has received, and the expectations on them. */

import { AssertionError } from "node:assert";
import type { Element } from "../../xmpp/element.ts";
import { assertMatches, matcherOf, type Pattern } from "./pattern.ts";
import { TIMEOUT_MS } from "./wait.ts";
import { showXml } from "./xml.ts";

const SHOWN_ELEMENTS = 20;
const SHOWN_CHARACTERS = 1500;

/** Holds elements until a test reads them. */
export class Inbox {
  /** Names the connection in failures. */
  owner = "the stream";
  readonly unread: Element[] = [];
  #ending?: string;
  readonly #waiters = new Set<() => void>();

  add(element: Element): void {
    this.unread.push(element);
    this.#wake();
  }

  /** Nothing more will come, so expectations fail at once, giving this reason. */
  end(reason: string): void {
    this.#ending ??= reason;
    this.#wake();
  }

  /** Reads the first element that matches; the others stay unread. */
  async take(pattern?: Pattern): Promise<Element> {
    const isWanted = matcherOf(pattern);
    const deadline = Date.now() + TIMEOUT_MS;
    while (true) {
      const index = this.unread.findIndex(isWanted);
      if (index >= 0) return this.unread.splice(index, 1)[0];
      const reason = this.#ending ?? (Date.now() >= deadline && "it did not come in time");
      if (reason) throw this.#failure(`${pattern ?? "any element"}\nbut ${reason}`, this.unread);
      await this.#change(deadline);
    }
  }

  /** Reads the oldest element, which has to match. */
  async takeNext(pattern?: Pattern): Promise<Element> {
    const anything = Object.assign(() => true, { toString: () => String(pattern ?? "anything") });
    const element = await this.take(anything);
    if (pattern !== undefined) assertMatches(element, pattern);
    return element;
  }

  /** Reads every element that has come and matches. */
  takeAll(pattern?: Pattern): Element[] {
    const isWanted = matcherOf(pattern);
    const taken: Element[] = [];
    for (const element of this.unread.splice(0)) {
      (isWanted(element) ? taken : this.unread).push(element);
    }
    return taken;
  }

  assertNone(pattern?: Pattern): void {
    const found = this.unread.filter(matcherOf(pattern));
    if (found.length > 0) throw this.#failure(pattern ? `no ${pattern}` : "nothing", found);
  }

  #failure(expectation: string, arrived: Element[]): Error {
    const lines = arrived.slice(-SHOWN_ELEMENTS)
      .map((element) => `\n  ${showXml(element).slice(0, SHOWN_CHARACTERS)}`);
    const unread = `Unread (${arrived.length}):${lines.join("")}`;
    return new AssertionError({
      message: `For ${this.owner}, expected\n  ${expectation}\n${unread}`,
    });
  }

  async #change(deadline: number): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, deadline - Date.now());
    this.#waiters.add(resolve);
    await promise;
    this.#waiters.delete(resolve);
    clearTimeout(timer);
  }

  #wake(): void {
    for (const wake of this.#waiters) wake();
  }
}
