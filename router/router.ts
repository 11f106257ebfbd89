import {
  createLogger,
  type LinkStatus,
  type LogFields,
  type Logger,
  type LogLevel,
  type RouterCounters,
} from "../actors/contract/mod.ts";
import { ActorDesk } from "./actor-desk.ts";
import { Clients } from "./client/clients.ts";
import type { ClusterNode } from "./cluster/node.ts";
import type { LogSink } from "./config.ts";
import type { Layout } from "./layout.ts";
import { Announcer } from "./links/announcer.ts";
import { Components } from "./links/components.ts";
import { Federation } from "./links/federation.ts";
import { Intake } from "./links/intake.ts";
import { Certificates } from "./net/certificates.ts";
import { Listeners } from "./net/listeners.ts";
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
  readonly certificates: Certificates;
  readonly listeners: Listeners;
  readonly intake: Intake;
  readonly linkEvents: Announcer = new Announcer(this);
  readonly federation: Federation = new Federation(this);
  readonly components: Components = new Components(this);
  networks: Networks;

  constructor(layout: Layout, private readonly sink: LogSink, readonly cluster?: ClusterNode) {
    const desk = new ActorDesk(this);
    this.log = createLogger(
      () => this.layout.options.log_level,
      (level, message, fields) => this.#record("router", level, message, fields),
    );
    this.sessions = new SessionRegistry((change, madeBy) => {
      cluster?.directory.publish(change);
      return this.runtime.announce(change, madeBy);
    });
    this.runtime = new Runtime(layout, {
      log: this.log,
      sessions: () => this.sessions.all().map(({ facts }) => facts),
      instruct: (actor, instruction) => desk.instruct(actor, instruction),
      answer: (actor, question) => desk.answer(actor, question),
      record: (source, level, message, fields) => this.#record(source, level, message, fields),
    }, cluster?.actors.supervise);
    const outlets = cluster?.outlets ?? { remote: this.federation, component: this.components };
    this.pipeline = new Pipeline(this.runtime, this.sessions, outlets, this.log);
    this.intake = new Intake(this.pipeline);
    this.certificates = new Certificates(this.log);
    this.listeners = new Listeners((error) => {
      this.log.error("Cannot accept a connection", { error: error.message });
    });
    this.post = new ActorPost(this.pipeline, this.runtime, this.sessions, this.log);
    this.networks = new Networks(layout.options);
    this.clients = new Clients(this);
  }

  get layout(): Layout {
    return this.runtime.layout;
  }

  get links(): LinkStatus[] {
    return [...this.federation.statuses, ...this.components.statuses];
  }

  get counters(): RouterCounters {
    return {
      connections: { ...this.listeners.connections, s2s_out: this.federation.dialled.size },
      sessions: this.sessions.all().length,
      stanzas: this.pipeline.tally.counts,
      backlog: this.pipeline.outboxes.backlog,
    };
  }

  /** Switches to another config, or rejects and changes nothing. */
  reload(next: Layout, alsoSwitch: () => void): Promise<void> {
    return this.runtime.reload(next, () => {
      this.pipeline.refresh();
      this.networks = new Networks(next.options);
      this.clients.refresh();
      this.federation.refresh();
      this.components.refresh();
      alsoSwitch();
    });
  }

  #record(source: string, level: LogLevel, message: string, fields: LogFields): void {
    this.sink({ time: Date.now(), level, source, message, fields });
  }
}
