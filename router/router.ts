import {
  createLogger,
  type LogFields,
  type Logger,
  type LogLevel,
} from "../actors/contract/mod.ts";
import { ActorDesk } from "./actor-desk.ts";
import { Clients } from "./client/clients.ts";
import type { LogSink } from "./config.ts";
import type { Layout } from "./layout.ts";
import { Networks } from "./net/networks.ts";
import { ActorPost } from "./routing/actor-post.ts";
import { Pipeline } from "./routing/pipeline.ts";
import { Runtime } from "./runtime/runtime.ts";
import { SessionRegistry } from "./sessions.ts";

/** The parts of the router, wired together. */
export class Router {
  readonly log: Logger;
  readonly runtime: Runtime;
  readonly sessions: SessionRegistry;
  readonly pipeline: Pipeline;
  readonly post: ActorPost;
  readonly clients: Clients;
  networks: Networks;

  constructor(layout: Layout, private readonly sink: LogSink) {
    const desk = new ActorDesk(this);
    this.log = createLogger(
      () => this.layout.options.log_level,
      (level, message, fields) => this.#record("router", level, message, fields),
    );
    this.sessions = new SessionRegistry((change, madeBy) => this.runtime.announce(change, madeBy));
    this.runtime = new Runtime(layout, {
      log: this.log,
      sessions: () => this.sessions.all().map(({ facts }) => facts),
      instruct: (actor, instruction) => desk.instruct(actor, instruction),
      answer: (actor, question) => desk.answer(actor, question),
      record: (source, level, message, fields) => this.#record(source, level, message, fields),
    });
    this.pipeline = new Pipeline(this.runtime, this.sessions, this.log);
    this.post = new ActorPost(this.pipeline, this.runtime, this.sessions, this.log);
    this.networks = new Networks(layout.options);
    this.clients = new Clients(this);
  }

  get layout(): Layout {
    return this.runtime.layout;
  }

  /** Switches to another config, or rejects and changes nothing. */
  reload(next: Layout, alsoSwitch: () => void): Promise<void> {
    return this.runtime.reload(next, () => {
      this.pipeline.refresh();
      this.networks = new Networks(next.options);
      this.clients.refresh();
      alsoSwitch();
    });
  }

  #record(source: string, level: LogLevel, message: string, fields: LogFields): void {
    this.sink({ time: Date.now(), level, source, message, fields });
  }
}
