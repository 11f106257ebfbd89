import { xml } from "../../xmpp/element.ts";
import { toAsciiDomain } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import type { Domain } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { httpProblem, wrongMethod } from "../lib/http-problem.ts";
import { type feature, JRD_PATH, XRD_PATH } from "./feature.ts";

const XRD_NS = "http://docs.oasis-open.org/ns/xri/xrd-1.0";
const METHODS = "GET, HEAD, OPTIONS";
const CORS = { "Access-Control-Allow-Origin": "*", "Access-Control-Allow-Methods": METHODS };

/** The public URL of the HTTP listener, as the host's config gives it. */
function baseOf({ urls: { host_meta: own } }: Domain): string {
  return own.endsWith(XRD_PATH) ? own.slice(0, -XRD_PATH.length) : new URL(own).origin;
}

function linksOf(host: Domain): { rel: string; href: string }[] {
  const base = baseOf(host);
  return [
    {
      rel: "urn:xmpp:alt-connections:websocket",
      href: `${base.replace(/^http/, "ws")}/xmpp-websocket`,
    },
    { rel: "urn:xmpp:alt-connections:xbosh", href: `${base}/http-bind` },
  ];
}

serve<typeof feature>((context) => ({
  http({ method, url }): Response {
    const { hostname, pathname } = new URL(url);
    const hosts = context.settings.domains.filter(({ kind }) => kind === "host");
    const host = hosts.find(({ name }) => toAsciiDomain(name) === hostname) ?? hosts[0];
    if (!host.urls.host_meta || (pathname !== XRD_PATH && pathname !== JRD_PATH)) {
      return httpProblem(404, "Cannot find anything at this address");
    }
    if (method === "OPTIONS") return new Response(null, { status: 204, headers: CORS });
    if (method !== "GET" && method !== "HEAD") return wrongMethod(method, METHODS);
    const links = linksOf(host);
    if (pathname === JRD_PATH) return Response.json({ links }, { headers: CORS });
    const document = xml("XRD", { xmlns: XRD_NS }, links.map((link) => xml("Link", link)));
    return new Response(`<?xml version="1.0" encoding="utf-8"?>\n${serialize(document)}\n`, {
      headers: { ...CORS, "Content-Type": "application/xrd+xml; charset=utf-8" },
    });
  },
}));
