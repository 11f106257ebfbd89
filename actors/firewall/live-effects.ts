/** Carries out the actions for one stanza. */

import type { Element } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { type LogFields, type LogLevel, messageOf, OperatorError } from "../contract/mod.ts";
import { addFlag, removeFlag } from "../flags/messages.ts";
import { cancelSubscription } from "../roster/messages.ts";
import type { FirewallContext } from "./feature.ts";
import { type Effects, showPlace, type Subject } from "./language/model.ts";
import type { LiveFacts } from "./live-facts.ts";
import { ruleEvent } from "./messages.ts";
import type { Lineage, Rerouter } from "./rerouter.ts";

const LONGEST_LOG_TEXT = 8192;

export class LiveEffects implements Effects {
  constructor(
    private readonly context: FirewallContext,
    private readonly facts: LiveFacts,
    private readonly rerouter: Rerouter,
    private readonly lineage: Lineage,
  ) {}

  send(stanza: Element, cause: Subject): Promise<void> | void {
    const { log } = this.context;
    const routed = this.rerouter.route(stanza, this.lineage)?.catch((error: unknown) => {
      log.warn("Cannot route the stanza of a rule", {
        ...fieldsOf(cause),
        error: messageOf(error),
      });
    });
    if (!routed) log.warn("A loop of rules that send stanzas was cut off", fieldsOf(cause));
    // An actor's stanza may be ahead of the new one in the same queue.
    return cause.origin.kind === "actor" ? undefined : routed;
  }

  reply(stanza: Element, cause: Subject): void {
    if (cause.origin.kind !== "client") return void this.send(stanza, cause);
    // A client that has left needs no reply.
    this.context.write(cause.from, [stanza]).catch(() => {});
  }

  log(level: LogLevel, text: string, { rule }: Subject): void {
    this.context.log[level](text.slice(0, LONGEST_LOG_TEXT), { rule: rule && showPlace(rule) });
  }

  async markUser(flag: string, set: boolean, cause: Subject): Promise<void> {
    const { context, facts } = this;
    const jid = bareOf(cause.from);
    if (!facts.isAccount(jid) || domainOf(jid) !== facts.domain(cause.domain)?.host) {
      return context.log.warn(
        "Cannot mark a sender who is no account of this host",
        fieldsOf(cause),
      );
    }
    // A flood must not become a flood of writes.
    const setAt = (await facts.flags(jid)).get(flag)?.when;
    if (setAt === (set ? Math.floor(Date.now() / 1000) : undefined)) return;
    const request = { jid, flag, source: "firewall" };
    try {
      await (set ? context.call(addFlag, request) : context.call(removeFlag, request));
    } catch (error) {
      if (!(error instanceof OperatorError)) throw error;
      context.log.warn("Cannot mark the sender", { ...fieldsOf(cause), error: error.message });
    }
  }

  async unsubscribeSender({ from, to }: Subject): Promise<void> {
    const [owner, contact] = [bareOf(to), bareOf(from)];
    if (owner === contact || !this.facts.isAccount(owner)) return;
    await this.context.call(cancelSubscription, { owner, contact });
  }

  emit(name: string, { domain, stanza }: Subject): void {
    void this.context.emit(ruleEvent, { name, domain, stanza });
  }
}

/** What a log line says of a stanza and the rule that it has reached. */
export function fieldsOf({ rule, stanza, from, to }: Subject): LogFields {
  return { rule: rule && showPlace(rule), kind: stanza.name, from, to };
}
