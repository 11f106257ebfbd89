import type { Origin, Session } from "../../actors/contract/mod.ts";
import { type Element, withAttrs } from "../../xmpp/element.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Router } from "../router.ts";
import type { Pending } from "../routing/lane.ts";
import type { Source } from "../routing/passage.ts";
import type { BoundSession } from "../sessions.ts";
import { waitAtMost } from "../timers.ts";
import type { ClientStream } from "./client-stream.ts";

const LAST_STANZA_MS = 2000;

/** A client with a bound resource: the sender of its stanzas, and the recipient of others'. */
export class ClientSession implements BoundSession, Source {
  facts: Session;
  readonly origin: Origin;
  readonly bare: string;
  readonly host: string;
  #ended?: Promise<void>;

  constructor(
    readonly jid: Jid,
    private readonly stream: ClientStream,
    private readonly router: Router,
  ) {
    const { id, peer: { ip, unlimited } } = stream;
    this.bare = jid.bare;
    this.host = jid.domain;
    this.facts = { id, jid: jid.full, ip, since: Date.now(), priority: 0 };
    this.origin = { kind: "client", id, host: jid.domain, jid: jid.full, ip, unlimited };
  }

  get reachable(): boolean {
    return this.stream.writable;
  }

  /** Routes a stanza of this client, under its own name. */
  submit(stanza: Element): Pending {
    const { from } = stanza.attrs;
    if (from !== undefined && from !== this.jid.full) {
      const claimed = parseJid(from)?.full;
      if (claimed !== this.jid.full && claimed !== this.bare) throw new StreamError("invalid-from");
    }
    const language = stanza.name === "iq" ? undefined : this.stream.language;
    const stamped = withAttrs(stanza, {
      "from": this.jid.full,
      "xml:lang": stanza.attrs["xml:lang"] ?? language,
    });
    return this.router.pipeline.receive(stamped, this.jid, this);
  }

  send(stanza: Element, wire = serialize(stanza)): void {
    this.stream.write(wire);
  }

  reply(stanza: Element): void {
    this.send(stanza);
  }

  flushed(): Promise<boolean> {
    return this.stream.flushed();
  }

  async close(error: StreamError): Promise<void> {
    this.stream.close(error);
    // The wait is limited, since the stanza on its way may be the very one that asked for this.
    await waitAtMost(LAST_STANZA_MS, this.stream.caughtUp());
    await this.end();
  }

  /** Gives up the full JID, and resolves once the actors know. */
  end(): Promise<void> {
    return this.#ended ??= this.router.sessions.remove(this);
  }
}
