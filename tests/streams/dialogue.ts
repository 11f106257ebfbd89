/** What the tests of client streams share. */

import { childText, type Element } from "../../xmpp/element.ts";
import {
  type Client,
  type LinkOptions,
  type RawStream,
  sharedServer,
  until,
} from "../support/mod.ts";
import { feature as watcher } from "./watcher/feature.ts";

export const SM = `xmlns="urn:xmpp:sm:3"`;

export const server = sharedServer({
  features: [watcher],
  config: {
    hosts: ["localhost", "other.test"],
    modules_enabled: ["flash_policy"],
    host: { "other.test": { sasl2_fast_token_min_ttl: 0, sasl2_fast_max_clients: 2 } },
  },
});

export const chat = (to: string, body: string, extra = "") =>
  `<message to="${to}" type="chat" id="${body}"><body>${body}</body>${extra}</message>`;
export const saying = (body: string) => `<message><body>${body}</body></message>`;
export const bodyOf = (message: Element) => childText(message, "body");
export const numbers = (count: number) => Array.from({ length: count }, (_, index) => `${index}`);

/** Enables stream management, and returns the id to resume with. */
export async function enable({ stream }: Client, attrs = `resume="true"`) {
  stream.send(`<enable ${SM} ${attrs}/>`);
  return (await stream.expect(`<enabled ${SM}/>`)).attrs.id!;
}

/** A stream that has logged in and bound nothing. */
export async function loggedIn(user: { username: string; password: string }, link?: LinkOptions) {
  const stream = await server.connect({ transport: "direct", ...link });
  await stream.secure();
  await stream.authenticate(user.username, user.password);
  return stream;
}

/** Tries to resume; the answer is the stream's next element. */
export async function resuming(user: Client, id: string, h: number, link?: LinkOptions) {
  const stream = await loggedIn(user, link);
  stream.send(`<resume ${SM} previd="${id}" h="${h}"/>`);
  return stream;
}

export async function eventsOf({ jid }: Client): Promise<string[]> {
  return JSON.parse((await server.run("watcher", "events", jid)).stdout);
}

/** Cuts the connection, and waits for the server to notice. */
export async function fallAsleep(client: Client) {
  await client.cut();
  await until(async () => (await eventsOf(client)).includes("hibernated"));
}

export async function bodiesOn(stream: RawStream | Client, count: number) {
  const bodies = [];
  while (bodies.length < count) bodies.push(bodyOf(await stream.expect("<message/>")));
  return bodies;
}

/** Runs with other options, and puts the usual ones back. */
export async function withConfig(config: Record<string, unknown>): Promise<AsyncDisposable> {
  await server.reload(config);
  return { [Symbol.asyncDispose]: () => server.reload({}) };
}
