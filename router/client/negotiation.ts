import { type ChildInput, childText, type Element, withAttrs, xml } from "../../xmpp/element.ts";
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
import { SM_NS } from "../net/acks.ts";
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
import { CHANNEL_BINDING_FEATURE, endPointOf } from "./channel-binding.ts";
import { CSI_NS } from "./client-state.ts";
import type { ClientStream } from "./client-stream.ts";
import { declaredOn } from "./features-of.ts";
import { mechanismsElement, saslElement, takeSasl } from "./sasl.ts";
import { Sasl2, SASL2_NS } from "./sasl2.ts";

const TLS_NS = "urn:ietf:params:xml:ns:xmpp-tls";
const LANGUAGE_TAG = /^[a-z]{1,8}(-[a-z\d]{1,8}){0,7}$/i;
const SM_FEATURE = xml("sm", { xmlns: SM_NS });
const CSI_FEATURE = xml("csi", { xmlns: CSI_NS });

/** Takes a client from its first header through TLS and SASL to a bound resource (RFC 6120). */
export class Negotiation {
  #login?: { readonly authenticator: Authenticator; readonly sasl2: Sasl2 };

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
    const from = parseJid(header.from ?? "");
    stream.open(from?.bare);
    stream.send(stream.account ? this.#featuresAfterLogin(host) : await this.#features(host, from));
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
    if (this.#login?.sasl2.underWay && element.ns !== SASL2_NS) {
      throw new StreamError("policy-violation", "Finish or abort the login first");
    }
    if (element.ns === TLS_NS && element.name === "starttls") return void this.#startTls();
    if ((element.ns === SASL_NS || element.ns === SASL2_NS) && !account) return this.#sasl(element);
    if (element.ns === SM_NS) return this.#manage(element);
    if (element.ns === CSI_NS && account) {
      return void this.stream.session?.outlet.setInactive(element.name === "inactive");
    }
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

  async #features(host: string, from: Jid | undefined): Promise<Element> {
    const { stream, router } = this;
    const { id, peer, xml: { transport } } = stream;
    if (!transport.secure) {
      if (transport.startTls) return features(xml("starttls", { xmlns: TLS_NS }, xml("required")));
      throw new StreamError("policy-violation", "Encryption is required; connect over HTTPS");
    }
    const chain = router.layout.options.c2s_channel_binding && transport.servedChain?.();
    const endPoint = chain ? endPointOf(chain) : undefined;
    const authenticator = new Authenticator(router, { id, host, peer, from, endPoint });
    const sasl2 = new Sasl2(stream, router, authenticator);
    this.#login = { authenticator, sasl2 };
    await authenticator.prepare();
    return features(
      mechanismsElement(authenticator.mechanisms),
      sasl2.feature(host),
      authenticator.bindsChannel && CHANNEL_BINDING_FEATURE,
      declaredOn(router, host, "before-login"),
    );
  }

  #featuresAfterLogin(host: string): Element {
    const declared = declaredOn(this.router, host, "after-login");
    const { session } = this.stream;
    // Some clients take up an offer even if Bind 2 has settled it, and lose their session.
    const open = [!session && BINDING_FEATURES, !session?.management && SM_FEATURE];
    return features(open, CSI_FEATURE, declared);
  }

  #manage(element: Element): Pending {
    const { stream, router: { clients: { resumption } } } = this;
    const management = stream.session?.management;
    if (element.name === "enable") stream.send(resumption.enable(element, stream.session));
    else if (element.name === "resume") {
      return resumption.resume(element, stream, (answer) => stream.send(answer));
    } else if (management && element.name === "r") stream.send(management.ledger.answer());
    else if (management && element.name === "a") management.acknowledge(element.attrs.h);
    else throw new StreamError("unsupported-stanza-type", "Enable stream management first");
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
    if (!this.#login) {
      stream.send(saslElement({ kind: "failure", condition: "encryption-required" }));
      throw new StreamError("policy-violation", "Encryption is required");
    }
    const { authenticator, sasl2 } = this.#login;
    if (element.ns === SASL2_NS) {
      await sasl2.take(element, () => this.#featuresAfterLogin(stream.host ?? ""));
    } else {
      const step = await takeSasl(element, authenticator);
      if (!stream.writable) return;
      stream.send(saslElement(step));
      if (step.kind === "success") stream.loggedIn(step.account, { restart: true });
    }
    if (stream.account) this.#login = undefined;
    else if (authenticator.failures >= this.router.layout.options.login_failures_per_connection) {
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
    if (session) session.reply(stanza);
    else this.stream.write(serialize(stanza));
  }
}

function features(...offers: ChildInput[]): Element {
  return xml("features", { xmlns: STREAM_NS }, offers);
}
