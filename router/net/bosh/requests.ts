import { Timer } from "../../timers.ts";
import { type Body, bodyText, type Reply } from "./body.ts";

/** A request that has not been answered. */
export interface OpenRequest {
  readonly rid: number;
  /** Absent once its content has been passed on. */
  body?: Body;
  /** Absent while its HTTP connection is broken. */
  response?: Reply;
  isOverdue: boolean;
  readonly timer: Timer;
}

/** One session's requests: puts them in order, and answers a repeated one as before. */
export class RequestWindow {
  /** Passed on and not answered, oldest first. */
  readonly held: OpenRequest[] = [];
  readonly #early = new Map<number, OpenRequest>();
  readonly #answers = new Map<number, string>();
  #nextRid: number;

  /** `size` is how many requests a client may have open. */
  constructor(firstRid: number, private readonly size: number, private onBroken: () => void) {
    this.#nextRid = firstRid;
  }

  /** Whether the client is waiting for a response that is ours to give. */
  get isAttended(): boolean {
    const next = this.#early.get(this.#nextRid);
    return [...this.held, next].some((request) => request?.response);
  }

  /** Returns `false` for a `rid` that is neither in the window nor remembered. */
  add(rid: number, body: Body, response: Reply): boolean {
    const answer = this.#answers.get(rid);
    if (answer !== undefined) {
      response.end(answer);
      return true;
    }
    let request = this.#early.get(rid) ?? this.held.find((held) => held.rid === rid);
    if (request) request.response?.end(bodyText({ type: "error" }));
    else {
      // A request that ends the session may be one more than the window holds.
      const room = this.size + (body.attrs?.type === "terminate" ? 1 : 0);
      if (rid < this.#nextRid || rid >= this.#nextRid + room) return false;
      this.#early.set(rid, request = { rid, body, isOverdue: false, timer: new Timer() });
    }
    request.response = response;
    response.once("close", () => {
      if (request.response !== response) return;
      request.response = undefined;
      this.onBroken();
    });
    return true;
  }

  /** The request whose turn it is, if it has come. It is held from now on. */
  next(): OpenRequest | undefined {
    const request = this.#early.get(this.#nextRid);
    if (!request) return undefined;
    this.#early.delete(this.#nextRid++);
    this.held.push(request);
    return request;
  }

  answerOldest(text: string): void {
    const request = this.held.shift();
    if (!request) return;
    this.#answers.set(request.rid, text);
    this.#answers.delete(request.rid - this.size - 1);
    finish(request, text);
  }

  /** Gives every open request the same last answer. */
  answerAll(text: string): void {
    for (const request of [...this.held.splice(0), ...this.#early.values()]) finish(request, text);
    this.#early.clear();
  }
}

function finish(request: OpenRequest, text: string): void {
  const { response, timer } = request;
  request.response = undefined;
  timer.clear();
  response?.end(text);
}
