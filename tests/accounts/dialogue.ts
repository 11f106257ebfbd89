/** Steps that the account tests share. */

import { createHash, createHmac, pbkdf2Sync } from "node:crypto";
import { text } from "../../xmpp/element.ts";
import type { TestServer } from "../support/mod.ts";

const SASL_NS = "urn:ietf:params:xml:ns:xmpp-sasl";

type Hash = "SHA-1" | "SHA-256";

export const register = (content: string) =>
  `<iq type="set"><query xmlns="jabber:iq:register">${content}</query></iq>`;

export const fields = (username: string, password: string) =>
  register(`<username>${username}</username><password>${password}</password>`);

/** A stream that is encrypted and has not logged in. */
export async function visitor(server: TestServer, host?: string) {
  const stream = await server.connect({ host });
  await stream.secure();
  return stream;
}

export async function canLogIn(server: TestServer, bare: string, password: string) {
  const [username, host] = bare.split("@");
  await using stream = await visitor(server, host);
  return (await stream.tryPlain(username, password)).name === "success";
}

/** RFC 5802's keys, worked out apart from the server's code. */
export function scramKeys(hash: Hash, password: string, salt: string, iterations: number) {
  const digest = hash === "SHA-1" ? "sha1" : "sha256";
  const size = hash === "SHA-1" ? 20 : 32;
  const salted = pbkdf2Sync(password, Uint8Array.fromBase64(salt), iterations, size, digest);
  const clientKey = createHmac(digest, salted).update("Client Key").digest();
  const storedKey = createHash(digest).update(clientKey).digest("base64");
  const serverKey = createHmac(digest, salted).update("Server Key").digest("base64");
  return { digest, clientKey, credentials: { salt, iterations, storedKey, serverKey } };
}

/** Starts SCRAM. `finish` sends the proof, and says whether it was accepted. */
export async function startScram(server: TestServer, hash: Hash, bare: string) {
  const [username, host] = bare.split("@");
  const stream = await visitor(server, host);
  const first = `n=${username},r=${crypto.randomUUID()}`;
  stream.send(`<auth xmlns="${SASL_NS}" mechanism="SCRAM-${hash}">${btoa(`n,,${first}`)}</auth>`);
  const challenge = atob(text(await stream.next(`<challenge xmlns="${SASL_NS}"/>`)));
  const [nonce, salt, rounds] = challenge.split(",").map((part) => part.slice(2));
  const iterations = Number(rounds);

  async function finish(password: string) {
    const { digest, clientKey, credentials } = scramKeys(hash, password, salt, iterations);
    const last = `c=biws,r=${nonce}`;
    const signature = createHmac(digest, Uint8Array.fromBase64(credentials.storedKey))
      .update(`${first},${challenge},${last}`).digest();
    const proof = Uint8Array.from(clientKey, (byte, index) => byte ^ signature[index]).toBase64();
    stream.send(`<response xmlns="${SASL_NS}">${btoa(`${last},p=${proof}`)}</response>`);
    return (await stream.next()).name === "success";
  }

  return { salt, iterations, finish };
}
