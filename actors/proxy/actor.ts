import { Buffer } from "node:buffer";
import { childText, type Element, xml } from "../../xmpp/element.ts";
import { bareOf, domainOf, parseJid, toAsciiDomain } from "../../xmpp/jid.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import { type Envelope, messageOf } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { describeService } from "../lib/service-disco.ts";
import { BYTESTREAMS_NS, type feature } from "./feature.ts";
import { Listeners } from "./listeners.ts";
import { Switchboard } from "./switchboard.ts";

serve<typeof feature>((context) => {
  const switchboard = new Switchboard(context);
  const listeners = new Listeners(context, (socket) => switchboard.accept(socket));
  if (context.settings.server.serving && context.options().proxy65_ports) listeners.open();

  function requireLocalUser({ from, to, origin }: Envelope): void {
    const service = context.domain(to);
    if (!service) throw new StanzaError("service-unavailable");
    if (origin.kind === "client" && domainOf(from) === service.host) return;
    const text = `Only the accounts of ${service.host} may use this proxy`;
    throw new StanzaError("forbidden", { text });
  }

  function openPort(): number {
    try {
      return listeners.open();
    } catch (error) {
      context.log.warn("Cannot open the proxy", { error: messageOf(error) });
      throw new StanzaError("not-allowed", { text: "The proxy cannot take connections" });
    }
  }

  function locate(envelope: Envelope): Element {
    requireLocalUser(envelope);
    const jid = envelope.to;
    const host = context.options(jid).proxy65_address ?? toAsciiDomain(jid);
    const sid = payloadOf(envelope.stanza)?.attrs.sid;
    const streamhost = xml("streamhost", { jid, host, port: openPort() });
    return xml("query", { xmlns: BYTESTREAMS_NS, sid }, streamhost);
  }

  async function activate(envelope: Envelope): Promise<void> {
    requireLocalUser(envelope);
    const query = payloadOf(envelope.stanza);
    const sid = query?.attrs.sid;
    const target = parseJid(childText(query, "activate")?.trim() ?? "");
    if (!sid || !target) {
      throw new StanzaError("bad-request", { text: "Give the stream's sid and its target's JID" });
    }
    const name = new TextEncoder().encode(sid + envelope.from + target.full);
    const hash = Buffer.from(await crypto.subtle.digest("SHA-1", name)).toString("hex");
    switchboard.activate(hash, bareOf(envelope.from));
  }

  return {
    hooks: {
      disco: (envelope) => describeService(context.domain(envelope.to), envelope),
      locate,
      activate,
    },
    stop(): void {
      listeners.close();
      switchboard.closeAll();
    },
  };
});
