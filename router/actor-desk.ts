import {
  accountExists,
  accountRemoved,
  listActors,
  listLinks,
  probeLink,
  routerCounters,
  UnavailableError,
} from "../actors/contract/mod.ts";
import type { Instruction, Question } from "../actors/contract/protocol.ts";
import { eraseRecords } from "../actors/contract/storage-calls.ts";
import { domainOf, parseJid } from "../xmpp/jid.ts";
import { StreamError } from "../xmpp/stream-error.ts";
import { answers } from "./layout.ts";
import type { Pair } from "./links/dialback.ts";
import type { Router } from "./router.ts";
import type { Supervisor } from "./runtime/supervisor.ts";

/** Carries out what actors ask of the router, as far as their declarations allow. */
export class ActorDesk {
  constructor(private readonly router: Router) {}

  instruct(actor: Supervisor, instruction: Instruction): void {
    const { post, sessions, clients } = this.router;
    switch (instruction.type) {
      case "send":
        return void post.send(actor.feature.name, instruction.stanza);
      case "multicast":
        return post.multicast(actor.feature.name, instruction.stanza, instruction.to);
      case "presence": {
        const session = sessions.holder(instruction.jid);
        const meant = instruction.session ?? session?.facts.id;
        if (session?.facts.id !== meant || !session) return;
        return sessions.setPresence(session, instruction.presence, actor);
      }
      case "disconnect": {
        const { jid, condition, text, spare } = instruction;
        return void clients.disconnect(jid, new StreamError(condition, text), spare);
      }
    }
  }

  async answer({ feature }: Supervisor, question: Question): Promise<unknown> {
    const { post, pipeline, runtime } = this.router;
    switch (question.kind) {
      case "route":
        return await post.send(feature.name, question.stanza);
      case "write":
        return await post.write(feature.name, question.jid, question.stanzas);
      case "request":
        return await pipeline.requests.make(question.stanza, question.timeoutMs, (iq) => {
          void post.send(feature.name, iq);
        });
      case "call": {
        const call = feature.calls?.find(({ name }) => name === question.name);
        if (!call || call.name.startsWith("router.")) {
          throw new Error(`Cannot call "${question.name}": it is not among the declared calls`);
        }
        return await this.#call(call.name, question.payload, question.domain);
      }
      case "emit":
        if (question.name.startsWith("core.")) return false;
        return await runtime.emit({ name: question.name }, question.payload);
      case "account-exists":
        return await this.#accountExists(question.jid);
      case "erase-account":
        if (!answers(feature, accountExists)) {
          throw new Error("Cannot erase an account: only the feature that keeps accounts may");
        }
        return await this.#erase(question.jid);
    }
  }

  #call(name: string, payload: unknown, domain?: string): unknown {
    const { router } = this;
    switch (name) {
      case listLinks.name:
        return router.cluster?.overview.links() ?? router.links;
      case listActors.name:
        return router.runtime.actors.map(({ status }) => status);
      case routerCounters.name:
        return router.cluster?.overview.counters() ?? router.counters;
      case probeLink.name:
        return router.federation.probe(payload as Pair);
      default:
        return router.runtime.call({ name }, payload, domain);
    }
  }

  async #accountExists(jid: string): Promise<boolean> {
    const { layout, sessions, runtime } = this.router;
    if (sessions.of(jid).length > 0) return true;
    const parsed = parseJid(jid);
    if (parsed?.local === undefined || parsed.bare !== jid) return false;
    if (!layout.host(parsed.domain)) return false;
    return await runtime.call(accountExists, { jid }, domainOf(jid));
  }

  async #erase(jid: string): Promise<void> {
    const { clients, runtime, layout } = this.router;
    await clients.disconnect(jid, new StreamError("not-authorized", "The account was removed"));
    for (const actor of runtime.actors) actor.notify({ type: "account-gone", jid });
    this.router.cluster?.replicas.forgetAccount(jid);
    if (!await runtime.emit(accountRemoved, { jid })) {
      throw new UnavailableError(`Cannot erase "${jid}" now: a feature failed to remove its data`);
    }
    const tables = layout.config.features.flatMap((feature) => feature.tables ?? []);
    await runtime.call(eraseRecords, { jid, tables: tables.filter((table) => table.perAccount) });
  }
}
