/** A server with something to show on every page, and a browser without a browser. */

import assert from "node:assert/strict";
import { component } from "@xmpp/component";
import type { TestServer } from "../support/mod.ts";

export const PASSWORD = "plum tree 42";
export const RULES = 'odd "name".pfw';

export const HOSTS = {
  "other.test": { admins: ["boss@other.test"] },
  "gateway.localhost": { component_secret: "secret" },
};

export const SITE = {
  config: {
    hosts: ["localhost", "other.test"],
    host: HOSTS,
    component_ports: [0],
    firewall_scripts: [RULES],
  },
  files: {
    [RULES]: "KIND: message\nINSPECT: body#~=casino\nDROP.\n\nFROM: spam.test\nBOUNCE.\n",
  },
};

/** Has the firewall drop a message, and resolves with its sender. */
export async function sendSpam(server: TestServer, host = "localhost"): Promise<string> {
  await using spammer = await server.user("spammer", { host });
  await using victim = await server.user("victim", { host });
  spammer.send(`<message to="${victim.jid}" type="chat"><body>casino</body></message>`);
  await server.settle();
  return spammer.bare;
}

export async function linkGateway(server: TestServer): Promise<AsyncDisposable> {
  const service = `xmpp://127.0.0.1:${server.port("component")}`;
  const gateway = component({ service, domain: "gateway.localhost", password: "secret" });
  await gateway.start();
  gateway.reconnect.stop();
  return { [Symbol.asyncDispose]: async () => void await gateway.stop() };
}

export async function scrape(server: TestServer, token: string): Promise<string> {
  const response = await server.fetch("/metrics", {
    headers: { Authorization: `Bearer ${token}` },
  });
  assert.equal(response.status, 200);
  assert.match(response.headers.get("Content-Type")!, /^application\/openmetrics-text/);
  return await response.text();
}

export class Visitor {
  cookie = "";
  token = "";

  constructor(readonly server: TestServer, readonly headers: Record<string, string> = {}) {}

  async request(path: string, form?: Record<string, string>, more: Record<string, string> = {}) {
    const response = await this.server.fetch(`/admin/${path}`, {
      method: form ? "POST" : "GET",
      body: form && new URLSearchParams(form),
      headers: { Cookie: this.cookie, ...this.headers, ...more },
      redirect: "manual",
    });
    const { status, headers } = response;
    const text = await response.text();
    this.cookie = headers.get("Set-Cookie")?.split(";")[0] ?? this.cookie;
    this.token = /name="token" value="([^"]+)"/.exec(text)?.[1] ?? this.token;
    return { status, headers, text };
  }

  async page(path: string): Promise<string> {
    const { status, text } = await this.request(path);
    assert.equal(status, 200, text);
    return text;
  }

  tryLogin(address: string, password = PASSWORD) {
    return this.request("login", { address, password });
  }

  async logIn(address: string): Promise<this> {
    assert.equal((await this.tryLogin(address)).status, 303);
    assert.ok(await this.isLoggedIn());
    return this;
  }

  async isLoggedIn(): Promise<boolean> {
    return (await this.page("")).includes("Log out");
  }

  /** Resolves with the page that follows. */
  async act(action: string, jid: string, fields: Record<string, string> = {}): Promise<string> {
    const answer = await this.request("account", { token: this.token, action, jid, ...fields });
    assert.equal(answer.status, 303, answer.text);
    return await this.page(answer.headers.get("Location")!);
  }
}
