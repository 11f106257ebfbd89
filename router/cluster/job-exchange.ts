import { UnavailableError } from "../../actors/contract/mod.ts";
import type { HttpRequest, HttpResponse, Progress } from "../../actors/contract/protocol.ts";
import { bareOf } from "../../xmpp/jid.ts";
import type { JobOptions } from "../runtime/mailbox.ts";
import { Bodies } from "./bodies.ts";
import { Moved, type Work } from "./job-queue.ts";
import type { LeasedActor } from "./leased-actor.ts";
import { job } from "./messages.ts";
import type { ClusterNode } from "./node.ts";
import type { Peer } from "./peer.ts";

type Outcome = [value: unknown, body?: number];

/** Takes jobs to the node that runs their actor, and does those that come from other nodes. */
export class JobExchange {
  readonly bodies: Bodies;

  constructor(private readonly node: ClusterNode) {
    this.bodies = new Bodies(node.peers);
    node.peers.on(job, async ([name, work, body], peer, report) => {
      const actor = node.actors.get(name);
      if (!actor) return "moved";
      try {
        if (work.kind === "http") return await this.#serve(actor, work.request, body, peer);
        return [await this.#perform(actor, work, report)] satisfies Outcome;
      } catch (error) {
        if (error instanceof Moved) return "moved";
        throw error;
      }
    });
  }

  async forward(peer: Peer, actor: string, work: Work, options: JobOptions): Promise<unknown> {
    if (work.kind === "http") return await this.#fetch(peer, actor, work.request);
    return unlessMoved(await peer.ask(job, [actor, work], options.onProgress))[0];
  }

  async #fetch(peer: Peer, actor: string, request: HttpRequest): Promise<HttpResponse> {
    const offered = this.bodies.offer(request.body, peer);
    const work = { kind: "http", request: { ...request, body: null } } as const;
    try {
      const [response, body] = unlessMoved(await peer.ask(job, [actor, work, offered]));
      return { ...response as HttpResponse, body: this.bodies.open(body, peer) };
    } finally {
      this.bodies.withdraw(offered);
    }
  }

  async #serve(
    actor: LeasedActor,
    head: HttpRequest,
    offered: number | undefined,
    peer: Peer,
  ): Promise<Outcome> {
    const body = this.bodies.open(offered, peer);
    const work = { kind: "http", request: { ...head, body } } as const;
    const options = { transfer: body ? [body] : undefined };
    const response = await actor.perform(work, options) as HttpResponse;
    const whileItRuns = response.body?.pipeThrough(new TransformStream(), { signal: actor.ended });
    if (!actor.ended) throw new UnavailableError(`The ${actor.feature.name} actor has stopped`);
    return [{ ...response, body: null }, this.bodies.offer(whileItRuns ?? null, peer)];
  }

  /** A handler's result follows what it sent to the same sender before, which leaves from here. */
  async #perform(
    actor: LeasedActor,
    work: Work,
    report: (progress: Progress) => void,
  ): Promise<unknown> {
    if (work.kind !== "handle" || work.envelope.origin.kind === "actor") {
      return await actor.perform(work, { onProgress: report });
    }
    const { outboxes } = this.node.router.pipeline;
    const [name, sender] = [actor.feature.name, bareOf(work.envelope.from)];
    const onProgress = (progress: Progress): void => {
      if (progress.kind !== "reply") return report(progress);
      void outboxes.add(name, sender, () => void report(progress));
    };
    try {
      return await actor.perform(work, { onProgress });
    } finally {
      if (outboxes.isBusy(name, sender)) await outboxes.add(name, sender, () => undefined);
    }
  }
}

function unlessMoved(outcome: Outcome | "moved"): Outcome {
  if (outcome === "moved") throw new Moved();
  return outcome;
}
