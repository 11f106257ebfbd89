/** The server of the web tests, and their common steps. */

import { deepStrictEqual as same, match } from "node:assert";
import { probe, probeFeature } from "../archive/dialogue.ts";
import { sharedServer } from "../support/mod.ts";

export const server = sharedServer({
  features: [probeFeature],
  config: { hosts: ["localhost", "second.test"], muc_log_presences: true },
});

export async function fetchText(path: string, status = 200) {
  const response = await server.fetch(path);
  const text = await response.text();
  same(response.status, status, `${path}: ${text}`);
  match(response.headers.get("content-security-policy")!, /default-src 'none'/);
  if (status >= 400 && path.startsWith("/api")) {
    same(response.headers.get("content-type"), "application/problem+json");
  }
  return text;
}

export async function messages(room: string, search = "") {
  const { messages, next } = JSON.parse(await fetchText(`/api/rooms/${room}/messages?${search}`));
  return { bodies: messages.map((message: { body: string }) => message.body), next };
}

export async function importInto(owner: string, all: unknown[]) {
  for (let at = 0; at < all.length; at += 1000) {
    await probe(server, "archive.import", {
      kind: "room",
      owner,
      entries: all.slice(at, at + 1000),
    });
  }
}

export function retract(id: string, inner = "") {
  return `<retract xmlns="urn:xmpp:message-retract:1" id="${id}">${inner}</retract>`;
}

/** Changes some options until the result is disposed of. */
export async function withOptions(options: Record<string, unknown>) {
  await server.reload(options);
  return { [Symbol.asyncDispose]: () => server.reload({}) };
}
