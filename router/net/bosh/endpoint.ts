import type { IncomingMessage, ServerResponse } from "node:http";
import type { HttpPeer } from "../../../actors/contract/mod.ts";
import { randomId } from "../../../xmpp/ids.ts";
import { prepareDomain } from "../../../xmpp/jid.ts";
import type { ParserLimits } from "../../../xmpp/parser.ts";
import type { Router } from "../../router.ts";
import { sendProblem } from "../http-relay.ts";
import { isLoopback } from "../networks.ts";
import { type Body, bodyText, countOf, readBody, type Reply, XBOSH_NS } from "./body.ts";
import { BoshTransport } from "./transport.ts";

/** Sessions are named in the body and no cookie counts, so any page may connect. */
const CORS = {
  "access-control-allow-origin": "*",
  "access-control-allow-methods": "POST, OPTIONS",
  "access-control-allow-headers": "Content-Type",
  "access-control-max-age": "86400",
};

/** A form on another site could show a response as a page, and it holds other people's XML. */
const INERT = {
  "content-type": "text/xml; charset=utf-8",
  "content-security-policy": "default-src 'none'; sandbox",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

const LONGEST_WAIT_S = 3600;

/** Takes BOSH requests, and hands each to its session. */
export class BoshEndpoint {
  readonly #sessions = new Map<string, BoshTransport>();

  constructor(private readonly router: Router) {
    if (router.cluster) router.cluster.bosh.serve = (...request) => this.#answer(...request);
  }

  async serve(request: IncomingMessage, response: ServerResponse, peer: HttpPeer): Promise<void> {
    if (request.method === "OPTIONS") return void response.writeHead(204, CORS).end();
    if (request.method !== "POST") {
      response.setHeader("allow", "POST, OPTIONS");
      return sendProblem(response, 405, "This is for BOSH clients, which use POST");
    }
    // A client whose request broke off sends it again.
    const body = await readBody(request, (sid) => this.#limitsFor(sid)).catch(() => undefined);
    if (!body) return void response.destroy();
    for (const [name, value] of Object.entries({ ...CORS, ...INERT })) {
      response.setHeader(name, value);
    }
    if (body.fault) response.setHeader("connection", "close");
    request.socket.setTimeout(0);
    const { cluster } = this.router;
    const holder = cluster?.bosh.holderOf(body.attrs?.sid);
    if (!cluster || !holder) return this.#answer(body, response, peer);
    // Anyone can name a node, so nothing is queued for one that does not keep up.
    if (!holder.isReachable || cluster.isCongested) return void response.destroy();
    const answer = await cluster.bosh.forward(holder, body, response, peer);
    response.end(answer ?? bodyText({ type: "terminate", condition: "item-not-found" }));
  }

  #answer(body: Body, response: Reply, peer: HttpPeer): void {
    const condition = this.#take(body, response, peer);
    if (condition) response.end(bodyText({ type: "terminate", condition }));
  }

  /** Returns the condition with which to refuse the request, if any. */
  #take(body: Body, response: Reply, peer: HttpPeer): string | undefined {
    const { layout } = this.router;
    const { attrs = {} } = body;
    const secure = peer.secure || isLoopback(peer.ip) || layout.options.consider_bosh_secure;
    const rid = countOf(attrs.rid);
    if (attrs.sid !== undefined) {
      const session = this.#sessions.get(attrs.sid);
      if (!session) return "item-not-found";
      if (session.secure && !secure) return "policy-violation";
      return void session.take(rid, body, response);
    }
    if (body.fault || rid === undefined) return "bad-request";
    if (!attrs.to) return "improper-addressing";
    const host = layout.host(prepareDomain(attrs.to))?.name;
    if (!host) return "host-unknown";
    this.#create({ rid, host, peer, secure }, body).take(rid, body, response);
  }

  #create(
    { rid, host, peer, secure }: { rid: number; host: string; peer: HttpPeer; secure: boolean },
    { attrs = {} }: Body,
  ): BoshTransport {
    const { layout: { options }, clients, cluster } = this.router;
    const sid = (cluster?.bosh.sidPrefix ?? "") + randomId(24);
    const hold = Math.min(countOf(attrs.hold) ?? 1, 1);
    const longestWait = Math.min(Math.ceil(options.bosh_max_wait / 1000), LONGEST_WAIT_S);
    const wait = Math.min(countOf(attrs.wait) ?? longestWait, longestWait);
    const inactivityMs = Math.min(options.bosh_max_inactivity, LONGEST_WAIT_S * 1000);
    const greeting = {
      sid,
      wait,
      hold,
      "requests": hold + 1,
      "inactivity": Math.ceil(inactivityMs / 1000),
      "polling": 1,
      "ver": "1.6",
      "from": host,
      "authid": randomId(),
      "xmlns:xmpp": XBOSH_NS,
      "xmpp:version": "1.0",
      "xmpp:restartlogic": "true",
    };
    const terms = { firstRid: rid, hold, waitMs: wait * 1000, inactivityMs, greeting };
    const transport = new BoshTransport(peer, secure, terms, () => this.#sessions.delete(sid));
    this.#sessions.set(sid, transport);
    clients.accept(transport);
    return transport;
  }

  #limitsFor(sid = ""): ParserLimits {
    const { layout: { options }, cluster } = this.router;
    // The node that has the session applies its exact limit when it parses the frames.
    const unknown = cluster?.bosh.holderOf(sid)
      ? options.c2s_stanza_size_limit
      : options.c2s_unauthed_stanza_size_limit;
    return {
      stanzaBytes: this.#sessions.get(sid)?.frameLimit ?? unknown,
      depth: options.stanza_depth_limit,
      attributes: options.stanza_attribute_limit,
    };
  }
}
