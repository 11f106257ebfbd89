/** The entry point of every feature's worker. */

import type { Actor, Awaitable } from "./actor.ts";
import type { Context } from "./context.ts";
import { toFailure, traceOf } from "./failure.ts";
import type { Feature } from "./feature.ts";
import type { Start, ToActor } from "./protocol.ts";
import { StoreClient } from "./store-client.ts";
import { type AnyActor, JobRunner } from "./worker/job-runner.ts";
import { RouterLink } from "./worker/router-link.ts";
import { createContext, WorkerState } from "./worker/worker-context.ts";

/**
 * Runs a feature's actor in this worker.
 *
 * `create` runs at every start and restart, and no job begins before it resolves. A function that
 * throws fails only its job. An uncaught error crashes the actor, and the jobs that it had not
 * finished are given to its successor, once.
 *
 * @example
 * serve<typeof feature>((context) => ({ hooks: { greet: () => xml("hello", { xmlns: NS }) } }));
 */
export function serve<F extends Feature>(
  create: (context: Context<F>) => Awaitable<Actor<F>>,
): void {
  const link = new RouterLink(receive);
  const store = new StoreClient();
  let state: WorkerState;
  let runner: JobRunner;

  async function begin(start: Start): Promise<void> {
    state = new WorkerState(start);
    const context = createContext<F>(link, state, store);
    try {
      const actor = await create(context) as unknown as AnyActor;
      runner = new JobRunner(actor, link, context.log);
      link.send({ type: "ready", followsSessions: actor.sessionChanged !== undefined });
    } catch (error) {
      giveUp(error);
    }
  }

  /** Finished jobs are reported first, so that the next worker does not run them again. */
  function giveUp(error: unknown): void {
    const failure = toFailure(error);
    const traced = failure.kind === "fault" ? { ...failure, message: traceOf(error) } : failure;
    link.send({ type: "failed", failure: traced });
    link.flush();
    link.close();
  }

  function receive(message: ToActor): void {
    switch (message.type) {
      case "job":
        return void runner.run(message.id, message.job);
      case "answer":
        return link.settle(message.id, message.result);
      case "session":
        return state.sessions.apply(message.change);
      case "start":
        return void begin(message.start);
      case "store":
        return store.attach(message.port);
      case "settings":
        state.settings = message.settings;
        state.answerable = message.answerable;
        state.reloads++;
        return runner?.commitReload();
      case "account-gone":
        return state.forgetAccount(message.jid);
      case "ping":
        return link.send({ type: "pong" });
    }
  }

  addEventListener("error", (event) => {
    event.preventDefault();
    giveUp(event.error);
  });
  addEventListener("unhandledrejection", (event) => {
    event.preventDefault();
    giveUp(event.reason);
  });
  link.send({ type: "loaded" });
}
