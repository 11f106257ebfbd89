import type { Logger } from "../../actors/contract/mod.ts";
import { type Element, withAttrs } from "../../xmpp/element.ts";
import { bareOf, type Jid, parseJid } from "../../xmpp/jid.ts";
import { stanzaType } from "../../xmpp/stanza.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { SessionRegistry } from "../sessions.ts";
import type { Pending } from "./lane.ts";
import { actorSource, Passage } from "./passage.ts";
import type { Pipeline } from "./pipeline.ts";
import { isStanza } from "./stanza-checks.ts";
import { WireTemplate } from "./wire-template.ts";

/** Clients are paused long before; only actors that feed each other can get this far. */
const BACKLOG_LIMIT_FACTOR = 50;

/** Routes the stanzas that actors send. */
export class ActorPost {
  #dropping = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly runtime: Runtime,
    private readonly sessions: SessionRegistry,
    private readonly log: Logger,
  ) {}

  send(actor: string, stanza: Element): Pending {
    const from = this.#senderOf(actor, stanza);
    return from && this.#enqueue(actor, new Passage(stanza, from, actorSource(actor)));
  }

  multicast(actor: string, stanza: Element, recipients: readonly string[]): void {
    const from = this.#senderOf(actor, stanza);
    if (!from) return;
    const source = actorSource(actor);
    const template = new WireTemplate(stanza);
    const type = stanzaType(stanza);
    const { hooks: { filters, observers }, outboxes, tally } = this.pipeline;
    const interested = [...filters, ...observers].filter((hook) =>
      hook.wantsStanza(stanza, type, "resource", source.origin)
    );
    const goesToResources = stanza.name === "message" || type.endsWith("available");

    for (const recipient of recipients) {
      const session = goesToResources ? this.sessions.reach(recipient) : undefined;
      if (session && !outboxes.isBusy(actor, session.bare)) {
        const to = { bare: session.bare, domain: session.host };
        if (!interested.some((hook) => hook.wantsParties(from, to, "resource"))) {
          if (session.sendCopy) session.sendCopy(stanza);
          else session.send(stanza, template.addressedTo(recipient));
          tally.add(source.origin, stanza);
          continue;
        }
      }
      const passage = new Passage(withAttrs(stanza, { to: recipient }), from, source);
      passage.template = template;
      void this.#enqueue(actor, passage);
    }
  }

  /** Writes to one client past all hooks, but behind what the actor sent it before. */
  async write(actor: string, jid: string, stanzas: readonly Element[]): Promise<boolean> {
    let flushed: Promise<boolean> | undefined;
    await this.pipeline.outboxes.add(actor, bareOf(jid), () => {
      const session = this.sessions.reach(jid);
      for (const stanza of stanzas) session?.send(stanza);
      flushed = session?.flushed();
      return undefined;
    });
    return await flushed ?? false;
  }

  #enqueue(actor: string, passage: Passage): Pending {
    const { pipeline } = this;
    const limit = this.runtime.layout.options.actor_queue_limit * BACKLOG_LIMIT_FACTOR;
    const overflowing = pipeline.outboxes.backlog >= limit;
    if (overflowing && !this.#dropping) this.log.error("Dropping stanzas from actors", { actor });
    this.#dropping = overflowing;
    if (overflowing) return;
    const recipient = bareOf(passage.stanza.attrs.to ?? "");
    return pipeline.outboxes.add(actor, recipient, () => pipeline.start(passage));
  }

  #senderOf(actor: string, stanza: Element): Jid | undefined {
    const from = isStanza(stanza) ? parseJid(stanza.attrs.from ?? "") : undefined;
    if (!from) this.log.error("An actor sent no stanza, or one without a valid sender", { actor });
    return from;
  }
}
