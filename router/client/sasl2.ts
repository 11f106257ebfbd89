/** SASL2 (XEP-0388): a login that also resumes or binds, and needs no new stream. */

import { createHash } from "node:crypto";
import type { UserAgent } from "../../actors/contract/mod.ts";
import { issueToken } from "../../actors/contract/stream-messages.ts";
import { formatDateTime } from "../../xmpp/datetime.ts";
import { child, childText, type Element, text, xml } from "../../xmpp/element.ts";
import type { Jid } from "../../xmpp/jid.ts";
import { decodeSasl, encodeSasl, SASL_NS } from "../../xmpp/sasl/mechanism.ts";
import { SM_NS } from "../net/acks.ts";
import type { Router } from "../router.ts";
import type { Authenticator, LoginStep } from "./authenticator.ts";
import { BIND2_NS, bind2Feature, bindInOneStep } from "./bind2.ts";
import type { ClientStream } from "./client-stream.ts";

export const SASL2_NS = "urn:xmpp:sasl:2";
const FAST_NS = "urn:xmpp:fast:0";
const LONGEST_NAME = 100;

type Success = Extract<LoginStep, { kind: "success" }>;

/** The SASL2 side of one stream that has not logged in. */
export class Sasl2 {
  /** The `<authenticate/>` of the exchange under way. */
  #request?: Element;

  constructor(
    private readonly stream: ClientStream,
    private readonly router: Router,
    private readonly authenticator: Authenticator,
  ) {}

  get underWay(): boolean {
    return this.#request !== undefined;
  }

  /** The stream feature. */
  feature(host: string): Element {
    const { mechanisms, tokenMechanisms } = this.authenticator;
    const listed = (names: readonly string[]) => names.map((name) => xml("mechanism", {}, name));
    const inline = xml(
      "inline",
      {},
      bind2Feature(this.router, host),
      xml("sm", { xmlns: SM_NS }),
      tokenMechanisms.length > 0 && xml("fast", { xmlns: FAST_NS }, listed(tokenMechanisms)),
    );
    return xml("authentication", { xmlns: SASL2_NS }, listed(mechanisms), inline);
  }

  /** Takes an element, and answers it. `features` follow a success that resumed nothing. */
  async take(element: Element, features: () => Element): Promise<void> {
    const request = element.name === "authenticate" ? element : this.#request;
    const step = await this.#step(element);
    this.#request = step.kind === "challenge" ? request : undefined;
    if (!this.stream.writable) return;
    if (step.kind !== "success") this.stream.send(stepElement(step));
    else await this.#succeed(step, request, features);
  }

  async #step(element: Element): Promise<LoginStep> {
    const { authenticator } = this;
    const isFirst = element.name === "authenticate";
    if (element.name === "abort") return authenticator.refuse("aborted");
    if (!isFirst && (element.name !== "response" || !this.#request)) {
      return authenticator.refuse("malformed-request");
    }
    const encoded = isFirst ? childText(element, "initial-response") : text(element);
    const data = decodeSasl(encoded?.trim() ?? "");
    if (!data) return authenticator.refuse("incorrect-encoding");
    if (!isFirst) return await authenticator.respond(data);
    const invalidate = child(element, "fast", FAST_NS)?.attrs.invalidate;
    return await authenticator.begin(
      element.attrs.mechanism ?? "",
      encoded === undefined ? undefined : data,
      { client: userAgentOf(element), invalidate: invalidate === "true" || invalidate === "1" },
    );
  }

  async #succeed(
    step: Success,
    request: Element | undefined,
    features: () => Element,
  ): Promise<void> {
    const { stream, router } = this;
    // From here on, a new password or a ban closes this stream, so no token outlives it unseen.
    stream.loggedIn(step.account, { restart: false });
    const client = userAgentOf(request)?.id;
    const wanted = child(request, "request-token", FAST_NS)?.attrs.mechanism ?? step.renew;
    const results = [await this.#token(step.account, client, wanted)];
    const resume = child(request, "resume", SM_NS);
    const bind = child(request, "bind", BIND2_NS);
    stream.deferOutput();
    if (resume) await router.clients.resumption.resume(resume, stream, (it) => results.push(it));
    const resumed = stream.session !== undefined;
    if (bind && !resumed) {
      results.push(await bindInOneStep(bind, { account: step.account, client }, stream, router));
    }
    const success = xml(
      "success",
      { xmlns: SASL2_NS },
      step.data && xml("additional-data", {}, encodeSasl(step.data)),
      xml("authorization-identifier", {}, (stream.session?.jid ?? step.account).full),
      results,
    );
    stream.sendAheadOfDeferred(resumed ? [success] : [success, features()]);
  }

  /** A login does not fail for want of a token: the client uses its password again next time. */
  async #token(account: Jid, client?: string, mechanism = ""): Promise<Element | undefined> {
    if (!client || !this.authenticator.tokenMechanisms.includes(mechanism)) return undefined;
    const request = { jid: account.bare, client, mechanism, ip: this.stream.peer.ip };
    const answer = await this.router.runtime.call(issueToken, request, account.domain)
      .catch(() => undefined);
    if (!answer?.token) return undefined;
    const { secret, expires } = answer.token;
    return xml("token", { xmlns: FAST_NS, token: secret, expiry: formatDateTime(expires) });
  }
}

function userAgentOf(request: Element | undefined): UserAgent | undefined {
  const agent = child(request, "user-agent");
  if (!agent?.attrs.id) return undefined;
  return {
    id: createHash("sha256").update(agent.attrs.id).digest("base64url").slice(0, 22),
    software: childText(agent, "software")?.slice(0, LONGEST_NAME),
    device: childText(agent, "device")?.slice(0, LONGEST_NAME),
  };
}

function stepElement(step: Exclude<LoginStep, Success>): Element {
  if (step.kind === "challenge") return xml("challenge", { xmlns: SASL2_NS }, step.data.toBase64());
  const explanation = step.text !== undefined && xml("text", {}, step.text);
  return xml("failure", { xmlns: SASL2_NS }, xml(step.condition, { xmlns: SASL_NS }), explanation);
}
