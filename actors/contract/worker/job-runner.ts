import { printable } from "../../../xmpp/printable.ts";
import type { Filter, Handler, Handling, HttpPeer, Lifecycle, Observer } from "../actor.ts";
import type { CommandRunner } from "../commands.ts";
import { toFailure, traceOf } from "../failure.ts";
import type { Logger } from "../log.ts";
import type { HttpRequest, HttpResponse, Job, Progress } from "../protocol.ts";
import type { RouterLink } from "./router-link.ts";

/** An actor without the types that its declaration gave it. */
export interface AnyActor extends Lifecycle {
  readonly hooks: Readonly<Record<string, Filter & Handler & Observer>>;
  readonly answers: Readonly<Record<string, (request: unknown) => unknown>>;
  readonly listens: Readonly<Record<string, (payload: unknown) => unknown>>;
  readonly commands: Readonly<Record<string, CommandRunner>>;
  http(request: Request, peer: HttpPeer): Response | Promise<Response>;
}

/** Calls an actor's functions for the router's jobs, and reports how each ended. */
export class JobRunner {
  #commitReload: (() => void) | void = undefined;

  constructor(
    private readonly actor: AnyActor,
    private readonly link: RouterLink,
    private readonly log: Logger,
  ) {}

  async run(id: number, job: Job): Promise<void> {
    try {
      const value = await this.#perform(id, job);
      const body = job.kind === "http" ? (value as HttpResponse).body : null;
      this.link.send({ type: "done", id, result: { value } }, body ? [body] : undefined);
    } catch (error) {
      const failure = toFailure(error);
      if (failure.kind === "fault") {
        const key = "key" in job ? job.key : undefined;
        this.log.error("Job failed", { job: job.kind, key, error: traceOf(error) });
      }
      this.link.send({ type: "done", id, result: { failure } });
    }
  }

  /** Switches to what the last `reload` prepared. */
  commitReload(): void {
    this.#commitReload?.();
    this.#commitReload = undefined;
  }

  #perform(id: number, job: Job): unknown {
    const { actor } = this;
    switch (job.kind) {
      case "filter":
        return actor.hooks[job.key](job.envelope);
      case "handle":
        return actor.hooks[job.key](job.envelope, this.#handling(id));
      case "observe":
        return actor.hooks[job.key](job.envelope, job.outcome);
      case "answer":
        return actor.answers[job.key](job.payload);
      case "event":
        return discardValue(actor.listens[job.key](job.payload));
      case "command":
        return actor.commands[job.key]({
          ...job.call,
          print: (line) => this.#output(id, "stdout", line),
          warn: (line) => this.#output(id, "stderr", line),
        });
      case "http":
        return this.#serveHttp(job.request);
      case "session":
        return discardValue(actor.sessionChanged?.(job.change));
      case "prepare":
        return this.#prepare(job);
      case "stop":
        return discardValue(actor.stop?.());
    }
  }

  #handling(id: number): Handling {
    return {
      reply: (payload) => this.#report(id, { kind: "reply", payload }),
      forwarded: () => this.#report(id, { kind: "forwarded" }),
      release: () => this.#report(id, { kind: "release" }),
    };
  }

  #output(id: number, stream: "stdout" | "stderr", text: string): void {
    const line = text.replace(/[^\t\n]+/g, (run) => printable(run));
    this.#report(id, { kind: "output", stream, line });
  }

  #report(id: number, progress: Progress): void {
    this.link.send({ type: "progress", id, progress });
  }

  async #prepare({ settings }: Job & { kind: "prepare" }): Promise<void> {
    this.#commitReload = await this.actor.reload?.(settings);
  }

  async #serveHttp({ url, method, headers, body, peer }: HttpRequest): Promise<HttpResponse> {
    const response = await this.actor.http(new Request(url, { method, headers, body }), peer);
    return { status: response.status, headers: [...response.headers], body: response.body };
  }
}

/** A function typed `void` may still return something that cannot be sent. */
async function discardValue(work: unknown): Promise<void> {
  await work;
}
