import type { StreamFeature } from "../../actors/contract/mod.ts";
import { childText, type Element, withAttrs, xml } from "../../xmpp/element.ts";
import { type Jid, parseJid, prepareDomain } from "../../xmpp/jid.ts";
import { SASL_NS } from "../../xmpp/sasl/mechanism.ts";
import { serialize } from "../../xmpp/serialize.ts";
import {
  errorElement,
  errorReply,
  isRequest,
  resultReply,
  StanzaError,
} from "../../xmpp/stanza.ts";
import { STREAM_NS, StreamError } from "../../xmpp/stream-error.ts";
import type { Header } from "../net/xml-stream.ts";
import type { Router } from "../router.ts";
import type { Pending } from "../routing/lane.ts";
import { isStanza } from "../routing/stanza-checks.ts";
import { Authenticator } from "./authenticator.ts";
import {
  BIND_NS,
  BINDING_FEATURES,
  bindRequestOf,
  chooseJid,
  claimJid,
  isSessionRequest,
} from "./binding.ts";
import type { ClientStream } from "./client-stream.ts";
import { mechanismsElement, saslElement, takeSasl } from "./sasl.ts";

const TLS_NS = "urn:ietf:params:xml:ns:xmpp-tls";
const LANGUAGE_TAG = /^[a-z]{1,8}(-[a-z\d]{1,8}){0,7}$/i;

/** Takes a client from its first header through TLS and SASL to a bound resource (RFC 6120). */
export class Negotiation {
  #authenticator?: Authenticator;

  constructor(private readonly stream: ClientStream, private readonly router: Router) {}

  /** Answers a stream header. */
  async opened(header: Header): Promise<void> {
    const { stream } = this;
    const host = this.#hostOf(header);
    const language = header["xml:lang"];
    stream.host = host;
    stream.language = language && LANGUAGE_TAG.test(language) ? language : undefined;
    if (!(parseInt(header.version ?? "0") >= 1)) {
      throw new StreamError("unsupported-version", "XMPP 1.0 is required");
    }
    stream.open(parseJid(header.from ?? "")?.bare);
    const features = await this.#features(host);
    if (stream.writable) stream.xml.send(xml("features", { xmlns: STREAM_NS }, features));
  }

  /** Whether a stanza of a bound client is still part of negotiation. */
  concerns(stanza: Element): boolean {
    if (stanza.name !== "iq") return false;
    const { to } = stanza.attrs;
    const isForUs = to === undefined || to === this.stream.host;
    return isForUs && (isSessionRequest(stanza) || bindRequestOf(stanza) !== undefined);
  }

  /** Takes any element that is not for routing. Throws a `StreamError` if it is out of place. */
  take(element: Element): Pending {
    const { account, xml: { transport } } = this.stream;
    if (element.ns === STREAM_NS && element.name === "error") return void this.stream.close();
    if (element.ns === TLS_NS && element.name === "starttls") return void this.#startTls();
    if (element.ns === SASL_NS && !account) return this.#sasl(element);
    if (!isStanza(element)) throw new StreamError("unsupported-stanza-type");
    if (!transport.secure) throw new StreamError("policy-violation", "Encryption is required");
    return account ? this.#afterLogin(element, account) : this.#beforeLogin(element);
  }

  #hostOf(header: Header): string {
    const host = this.router.layout.host(prepareDomain(header.to ?? ""))?.name;
    if (!host) throw new StreamError("host-unknown", "This server has no such host");
    if (this.stream.host !== undefined && this.stream.host !== host) {
      throw new StreamError("not-authorized", "The host must not change when a stream restarts");
    }
    return host;
  }

  async #features(host: string): Promise<readonly Element[]> {
    const { id, peer, account, xml: { transport } } = this.stream;
    if (account) return [...BINDING_FEATURES, ...this.#declared(host, "after-login")];
    if (transport.secure) {
      this.#authenticator = new Authenticator(this.router, { id, host, peer });
      const mechanisms = mechanismsElement(await this.#authenticator.offer());
      return [mechanisms, ...this.#declared(host, "before-login")];
    }
    if (transport.startTls) return [xml("starttls", { xmlns: TLS_NS }, xml("required"))];
    throw new StreamError("policy-violation", "Encryption is required; connect over HTTPS");
  }

  #declared(host: string, when: StreamFeature["when"]): Element[] {
    const { layout } = this.router;
    const domain = layout.host(host);
    return layout.features
      .filter(({ name }) => domain?.features.includes(name))
      .flatMap((feature) => feature.streamFeatures?.(domain?.options ?? layout.options) ?? [])
      .filter((offered) => offered.when === when)
      .map(({ element }) => element);
  }

  #startTls(): void {
    const { xml: stream, host } = this.stream;
    if (stream.transport.secure || !stream.transport.startTls || !host) {
      stream.send(xml("failure", { xmlns: TLS_NS }));
      return this.stream.close();
    }
    // Whatever followed <starttls/> in the clear is dropped with the old parser.
    stream.restart();
    stream.transport.startTls(serialize(xml("proceed", { xmlns: TLS_NS })), host);
  }

  async #sasl(element: Element): Promise<void> {
    const { stream } = this;
    const authenticator = this.#authenticator;
    if (!authenticator) {
      stream.xml.send(saslElement({ kind: "failure", condition: "encryption-required" }));
      throw new StreamError("policy-violation", "Encryption is required");
    }
    const step = await takeSasl(element, authenticator);
    if (!stream.writable) return;
    stream.xml.send(saslElement(step));
    if (step.kind === "success") {
      this.#authenticator = undefined;
      stream.loggedIn(step.account);
    } else if (authenticator.failures >= this.router.layout.options.login_failures_per_connection) {
      throw new StreamError("policy-violation", "Too many failed logins");
    }
  }

  /** Only requests to the host itself, such as registration, are routed before a login. */
  #beforeLogin(stanza: Element): Pending {
    const { id, host = "", peer: { ip, unlimited } } = this.stream;
    const { to } = stanza.attrs;
    if (!isRequest(stanza) || (to !== undefined && prepareDomain(to) !== host)) {
      throw new StreamError("not-authorized", "Log in first");
    }
    return this.router.pipeline.receive(withAttrs(stanza, { from: undefined }), undefined, {
      origin: { kind: "client", id, host, ip, unlimited },
      reply: (reply) => this.stream.write(serialize(reply)),
    });
  }

  async #afterLogin(stanza: Element, account: Jid): Promise<void> {
    const request = withAttrs(stanza, { from: undefined });
    const bind = bindRequestOf(stanza);
    if (isSessionRequest(stanza)) return this.#reply(resultReply(request));
    if (!bind) throw new StreamError("not-authorized", "Bind a resource first");
    if (this.stream.session) return this.#reply(errorReply(request, errorElement("not-allowed")));
    try {
      const jid = chooseJid(account, childText(bind, "resource"));
      await claimJid(jid, this.router, () => {
        if (!this.stream.writable) return;
        this.stream.bind(jid);
        this.#reply(
          resultReply(request, xml("bind", { xmlns: BIND_NS }, xml("jid", {}, jid.full))),
        );
      });
    } catch (error) {
      if (!(error instanceof StanzaError)) throw error;
      this.#reply(errorReply(request, error.toElement()));
    }
  }

  #reply(stanza: Element): void {
    const { session } = this.stream;
    if (session) session.send(stanza);
    else this.stream.write(serialize(stanza));
  }
}
