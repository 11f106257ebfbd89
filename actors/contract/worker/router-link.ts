import { Channel, type Endpoint } from "../channel.ts";
import { type Result, toError } from "../failure.ts";
import type { FromActor, Question, ToActor } from "../protocol.ts";

/** A worker's end of its channel to the router. */
export class RouterLink extends Channel<FromActor, ToActor> {
  readonly #waiting = new Map<number, PromiseWithResolvers<unknown>>();
  #lastQuestion = 0;

  constructor(receive: (message: ToActor) => void) {
    super(globalThis as unknown as Endpoint, receive);
  }

  /** Asks the router. The caller knows which answer goes with its question. */
  ask<Answer>(question: Question): Promise<Answer> {
    const id = ++this.#lastQuestion;
    const waiting = Promise.withResolvers<unknown>();
    this.#waiting.set(id, waiting);
    this.send({ type: "ask", id, question });
    return waiting.promise as Promise<Answer>;
  }

  /** Hands an answer to whoever asked. */
  settle(id: number, { value, failure }: Result): void {
    const waiting = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (failure) waiting?.reject(toError(failure));
    else waiting?.resolve(value);
  }
}
