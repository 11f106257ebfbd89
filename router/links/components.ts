/** External components (XEP-0114). */

import { createHash } from "node:crypto";
import type { Socket } from "node:net";
import type { LinkEnds, LinkStatus } from "../../actors/contract/mod.ts";
import { text } from "../../xmpp/element.ts";
import { prepareDomain } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { ConfiguredDomain } from "../domains.ts";
import { SocketTransport } from "../net/socket-transport.ts";
import type { Router } from "../router.ts";
import type { Outlet, Parcel } from "../routing/outlet.ts";
import { Admission } from "./admission.ts";
import { ComponentLink } from "./component-link.ts";
import { keepAlive } from "./connect.ts";
import { isSameSecret } from "./dialback.ts";
import { COMPONENT_NS } from "./namespaces.ts";
import { reasonToClose, Wire } from "./wire.ts";

/** The connections of all components. */
export class Components implements Outlet {
  readonly #links = new Map<string, ComponentLink>();
  readonly #running = new Set<Promise<void>>();
  readonly #admission = new Admission();

  constructor(private readonly router: Router) {}

  get statuses(): LinkStatus[] {
    return [...this.#links.values()].map(({ status }) => status);
  }

  accept(socket: Socket): void {
    const { certificates, networks, layout: { options } } = this.router;
    keepAlive(socket);
    const transport = new SocketTransport(
      socket,
      networks.peer(socket.remoteAddress),
      certificates,
    );
    const wire = new Wire(transport, COMPONENT_NS, options);
    const running = this.#admission.admit(wire, options, (proven) => this.#serve(wire, proven));
    this.#running.add(running);
    void running.finally(() => this.#running.delete(running));
  }

  dispatch({ to, text: stanza }: Parcel): StanzaError | undefined {
    const link = this.#links.get(to);
    if (!link?.wire.isSound) {
      return new StanzaError("remote-server-timeout", { text: `${to} is not connected` });
    }
    if (link.wire.transport.unread > this.router.layout.options.s2s_queue_limit) {
      return new StanzaError("resource-constraint", { text: `${to} does not keep up` });
    }
    link.send(stanza);
  }

  /** Closes a component's link, since it has connected anew. */
  displace(name: string): void {
    this.#links.get(name)?.wire.close(
      new StreamError("conflict", "The component has connected anew"),
    );
  }

  /** Follows a reload. */
  refresh(): void {
    for (const [name, { wire, secret }] of this.#links) {
      const current = this.#component(name)?.options.component_secret;
      if (current === undefined) wire.close(new StreamError("host-gone"));
      else if (current !== secret) wire.close(new StreamError("reset", "The secret has changed"));
    }
  }

  async stop(error: StreamError): Promise<void> {
    this.#admission.close(error);
    for (const { wire } of this.#links.values()) wire.stopReading(error);
    await Promise.all(this.#running);
  }

  async #serve(wire: Wire, proven: () => void): Promise<void> {
    const { log, linkEvents } = this.router;
    let link: ComponentLink;
    try {
      link = await this.#shakeHands(wire);
    } catch (error) {
      return wire.close(reasonToClose(error, log));
    }
    proven();
    linkEvents.announce({ ...link.ends, event: "opened", proof: "secret" });
    const { message: reason } = await link.run();
    const name = link.ends.remote;
    if (this.#links.get(name) === link) {
      this.#links.delete(name);
      this.router.cluster?.outlets.componentChanged(name, false);
    }
    linkEvents.announce({ ...link.ends, event: "closed", proof: "secret", reason });
  }

  async #shakeHands(wire: Wire): Promise<ComponentLink> {
    const name = prepareDomain((await wire.next()).attrs.to ?? "") ?? "";
    if (!this.#component(name)) throw new StreamError("host-unknown", "There is no such component");
    wire.answer({ from: name });
    const handshake = await wire.next();
    // Looked up anew, since a reload may have come between.
    const domain = this.#component(name);
    const secret = domain?.options.component_secret;
    if (!domain || !secret) throw new StreamError("host-gone");
    const { ip } = wire.peer;
    const ends = {
      kind: "component",
      direction: "in",
      local: domain.host,
      remote: name,
      ip,
    } as const;
    const expected = createHash("sha1").update(wire.streamId + secret).digest("hex");
    const given = handshake.name === "handshake" ? text(handshake).trim().toLowerCase() : "";
    if (!isSameSecret(given, expected)) this.#refuse(ends, "not-authorized", "The secret is wrong");

    const elsewhere = this.router.cluster?.outlets;
    const hasRival = this.#links.get(name)?.wire.isSound || elsewhere?.hasComponent(name);
    if (hasRival && domain.options.component_conflict_resolve === "kick_new") {
      this.#refuse(ends, "conflict", "The component is connected already");
    }
    this.displace(name);
    const link = new ComponentLink(wire, ends, secret, this.router);
    this.#links.set(name, link);
    elsewhere?.componentChanged(name, true);
    wire.allowStanzasOf(domain.options.component_stanza_size_limit);
    wire.write("<handshake/>");
    return link;
  }

  #refuse(ends: LinkEnds, condition: "not-authorized" | "conflict", reason: string): never {
    this.router.linkEvents.announce({ ...ends, event: "refused", reason });
    throw new StreamError(condition, reason);
  }

  #component(name: string): ConfiguredDomain | undefined {
    const domain = this.router.layout.domains.get(name);
    return domain?.kind === "component" ? domain : undefined;
  }
}
