import { UnavailableError } from "../../actors/contract/mod.ts";
import type { Job, Progress } from "../../actors/contract/protocol.ts";
import type { JobOptions } from "../runtime/mailbox.ts";
import { NodeGone } from "./peer.ts";

/** A job, or an order to whichever node runs the actor. */
export type Work = Job | { readonly kind: "start" | "restart" };

/** The node has given the actor up, and has not done the work. */
export class Moved extends UnavailableError {}

/** The holder of one lease. */
export interface Route {
  readonly epoch: number;
  perform(work: Work, options: JobOptions): Promise<unknown>;
}

interface Ticket extends PromiseWithResolvers<unknown> {
  readonly number: number;
  readonly work: Work;
  readonly options?: JobOptions;
  readonly since: number;
  /** It has had effects that a second try would repeat. */
  spent: boolean;
}

/** The work that this node has for one actor. It follows the actor from node to node, in order. */
export class JobQueue {
  #waiting: Ticket[] = [];
  readonly #running = new Set<Ticket>();
  #runningEpoch = 0;
  #endedEpoch = 0;
  #lastNumber = 0;

  /** `route` gives nothing while the actor has no owner that can be reached. */
  constructor(private readonly name: string, private readonly route: () => Route | undefined) {}

  get length(): number {
    return this.#waiting.length + this.#running.size;
  }

  add(work: Work, options?: JobOptions): Promise<unknown> {
    const { promise, resolve, reject } = Promise.withResolvers<unknown>();
    const [number, since] = [++this.#lastNumber, performance.now()];
    this.#waiting.push({ promise, resolve, reject, number, work, options, since, spent: false });
    this.advance();
    return promise;
  }

  /** A new owner gets nothing until the last has given back all that it did not do. */
  advance(): void {
    const route = this.#waiting.length > 0 ? this.route() : undefined;
    if (!route || route.epoch === this.#endedEpoch) return;
    if (this.#running.size > 0 && route.epoch !== this.#runningEpoch) return;
    const tickets = this.#waiting;
    this.#waiting = [];
    if (route.epoch !== this.#runningEpoch) tickets.sort((a, b) => a.number - b.number);
    this.#runningEpoch = route.epoch;
    for (const ticket of tickets) this.#hand(ticket, route);
  }

  /** Fails the work that has been stuck since before `cutoff`, unless it is worth any wait. */
  expire(cutoff: number): void {
    const isStuck = !this.route();
    const isOverdue = ({ since, work }: Ticket): boolean => since < cutoff && !isPatient(work);
    this.#refuse(isOverdue, isStuck);
  }

  refuseAll(): void {
    this.#refuse(() => true, true);
  }

  #refuse(picked: (ticket: Ticket) => boolean, runningToo: boolean): void {
    const refused = [...this.#waiting, ...runningToo ? this.#running : []].filter(picked);
    if (refused.length === 0) return;
    const error = outOfReach(this.name);
    this.#waiting = this.#waiting.filter((ticket) => !picked(ticket));
    for (const ticket of refused) {
      this.#running.delete(ticket);
      ticket.reject(error);
    }
  }

  #hand(ticket: Ticket, route: Route): void {
    const { work, options } = ticket;
    const onProgress = (progress: Progress): void => {
      ticket.spent = true;
      if (this.#running.has(ticket)) options?.onProgress?.(progress);
    };
    this.#running.add(ticket);
    route.perform(work, { transfer: options?.transfer, onProgress }).then((value) => {
      this.#running.delete(ticket);
      ticket.resolve(value);
      this.advance();
    }, (error) => {
      if (!this.#running.delete(ticket)) return;
      if (error instanceof Moved || error instanceof NodeGone) this.#endedEpoch = route.epoch;
      const again = error instanceof Moved || (error instanceof NodeGone && isRepeatable(ticket));
      if (again) this.#waiting.push(ticket);
      else ticket.reject(error);
      this.advance();
    });
  }
}

/** The error of work that cannot get to its actor. */
export function outOfReach(name: string): UnavailableError {
  return new UnavailableError(`The ${name} actor cannot be reached`);
}

/** Nobody would send these again, and their loss would leave caches or occupants wrong. */
export function isPatient(work: Work): boolean {
  if (work.kind === "session" || work.kind === "event") return true;
  if (!("envelope" in work)) return false;
  return work.envelope.origin.kind === "actor" && work.envelope.stanza.name === "presence";
}

/**
 * Some occupants may have seen a room's message already. On a second try it could take another
 * place among the messages of other nodes, so its sender gets an error.
 */
function isRepeatable({ work, spent }: Ticket): boolean {
  if (spent || work.kind === "command") return false;
  if (work.kind === "http") return work.request.body === null;
  return work.kind !== "handle" || work.envelope.stanza.attrs.type !== "groupchat";
}
