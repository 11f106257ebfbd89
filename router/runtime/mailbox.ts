import { toError } from "../../actors/contract/failure.ts";
import { type Logger, UnavailableError } from "../../actors/contract/mod.ts";
import type { Job, JobReport, Progress, ToActor } from "../../actors/contract/protocol.ts";

/** What may come with a job. */
export interface JobOptions {
  readonly onProgress?: (progress: Progress) => void;
  /** A job that gave something away cannot be tried again. */
  readonly transfer?: readonly Transferable[];
}

type Post = (message: ToActor, transfer?: readonly Transferable[]) => void;

interface Ticket extends JobOptions {
  readonly id: number;
  readonly job: Job;
  readonly since: number;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: Error) => void;
  /** It was in the actor's hands at a crash. */
  suspect: boolean;
  /** It has had effects outside the actor that a second try would repeat. */
  spent: boolean;
}

/** How long a suspect runs alone before the next one joins it. */
const ISOLATION_MS = 1000;

/** The jobs that wait for one actor or are in its hands. It outlives the actor's workers. */
export class Mailbox {
  readonly #waiting = new Map<number, Ticket>();
  readonly #running = new Map<number, Ticket>();
  #post?: Post;
  #isolated?: { id: number; since: number };
  #onQuiet: (() => void)[] = [];
  #lastId = 0;

  constructor(private readonly name: string, private readonly log: Logger) {}

  get length(): number {
    return this.#waiting.size + this.#running.size;
  }

  get busy(): boolean {
    return this.#running.size > 0;
  }

  /** Queues a job, and resolves with what the actor returned. */
  add(job: Job, options?: JobOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const ticket = this.#ticket(job, resolve, reject, options);
      if (this.#post && this.#waiting.size === 0 && !this.#isolated) this.#hand(ticket, this.#post);
      else this.#waiting.set(ticket.id, ticket);
    });
  }

  /** Hands a job over even while the mailbox is held. */
  addUrgent(job: Job, post: Post): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#hand({ ...this.#ticket(job, resolve, reject), spent: true }, post);
    });
  }

  /** Starts handing jobs to a worker. */
  open(post: Post): void {
    this.#post = post;
    this.#advance();
  }

  /** Keeps new jobs waiting. */
  hold(): void {
    this.#post = undefined;
  }

  /** Resolves when no job is in the actor's hands. */
  quiet(): Promise<void> {
    if (!this.busy) return Promise.resolve();
    return new Promise((resolve) => this.#onQuiet.push(resolve));
  }

  receive(report: JobReport): void {
    const ticket = this.#running.get(report.id);
    if (!ticket) return;
    if (report.type === "progress") {
      ticket.spent = true;
      return ticket.onProgress?.(report.progress);
    }
    this.#running.delete(ticket.id);
    const { value, failure } = report.result;
    if (failure) ticket.reject(toError(failure));
    else ticket.resolve(value);
    if (this.#isolated?.id === ticket.id) this.#isolated = undefined;
    this.#advance();
  }

  /**
   * The worker is gone. Its jobs go back to the front, and will run one at a time, so that a
   * second crash shows which of them is to blame.
   */
  recall(): void {
    const waiting = [...this.#waiting.values()];
    this.#waiting.clear();
    for (const ticket of this.#running.values()) {
      if (ticket.suspect) this.#logRefusal(ticket.job);
      if (ticket.suspect || ticket.spent) ticket.reject(this.#error("stopped before it was done"));
      else this.#waiting.set(ticket.id, { ...ticket, suspect: true });
    }
    for (const ticket of waiting) this.#waiting.set(ticket.id, ticket);
    this.#running.clear();
    this.#isolated = undefined;
    this.hold();
    this.#advance();
  }

  /** Fails the waiting jobs that `unwanted` picks. */
  refuse(unwanted: (job: Job) => boolean, error: Error): void {
    for (const ticket of this.#waiting.values()) {
      if (!unwanted(ticket.job)) continue;
      this.#waiting.delete(ticket.id);
      ticket.reject(error);
    }
  }

  /** Fails the jobs that somebody has waited too long for. */
  expire(now: number, timeoutMs: number): void {
    for (const tickets of [this.#running, this.#waiting]) {
      for (const ticket of tickets.values()) {
        if (now - ticket.since < timeoutMs) break;
        if (!hasDeadline(ticket, tickets === this.#running)) continue;
        tickets.delete(ticket.id);
        ticket.reject(this.#error("did not answer in time"));
      }
    }
    if (this.#isolated && now - this.#isolated.since > ISOLATION_MS) this.#isolated = undefined;
    this.#advance();
  }

  #ticket(
    job: Job,
    resolve: Ticket["resolve"],
    reject: Ticket["reject"],
    { onProgress, transfer }: JobOptions = {},
  ): Ticket {
    const spent = transfer !== undefined || job.kind === "command";
    const since = performance.now();
    const id = ++this.#lastId;
    return { id, job, since, resolve, reject, onProgress, transfer, suspect: false, spent };
  }

  #advance(): void {
    if (this.#waiting.size > 0) this.#handWaiting();
    if (this.busy || this.#onQuiet.length === 0) return;
    for (const resolve of this.#onQuiet.splice(0)) resolve();
  }

  #handWaiting(): void {
    for (const ticket of this.#waiting.values()) {
      if (!this.#post || this.#isolated) return;
      this.#waiting.delete(ticket.id);
      if (ticket.suspect) this.#isolated = { id: ticket.id, since: performance.now() };
      this.#hand(ticket, this.#post);
    }
  }

  #hand(ticket: Ticket, post: Post): void {
    this.#running.set(ticket.id, ticket);
    post({ type: "job", id: ticket.id, job: ticket.job }, ticket.transfer);
  }

  #logRefusal(job: Job): void {
    const envelope = "envelope" in job ? job.envelope : undefined;
    this.log.error("Refused a job that crashed an actor twice", {
      actor: this.name,
      job: job.kind,
      stanza: envelope?.stanza.name,
      from: envelope?.from,
      to: envelope?.to,
    });
  }

  #error(what: string): UnavailableError {
    return new UnavailableError(`The ${this.name} actor ${what}`);
  }
}

/** News for the actor itself is worth delivering however late. */
export function isNews(job: Job): boolean {
  return job.kind === "session" || job.kind === "event";
}

function hasDeadline({ job, transfer, spent }: Ticket, running: boolean): boolean {
  if (!running) return !isNews(job);
  const openEnded = job.kind === "command" || job.kind === "prepare";
  const uploading = job.kind === "http" && transfer !== undefined;
  const released = job.kind === "handle" && spent;
  return !openEnded && !uploading && !released;
}
