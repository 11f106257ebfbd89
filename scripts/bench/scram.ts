/** The client's side of SCRAM-SHA-1, which all three servers offer and real clients prefer. */

import { Buffer } from "node:buffer";
import { createHash, createHmac, pbkdf2Sync } from "node:crypto";
import type { Connection } from "./connection.ts";

const SASL = `xmlns="urn:ietf:params:xml:ns:xmpp-sasl"`;

export async function authenticate(
  connection: Connection,
  username: string,
  password: string,
): Promise<void> {
  const exchange = async (element: string, expected: string): Promise<string> => {
    connection.send(element);
    const [reply, name, data] = await connection.read(
      /<(challenge|success|failure)[^>]*>(.*?)<\/\1>/s,
    );
    if (name !== expected) throw new Error(`Cannot log in as "${username}": ${reply}`);
    return atob(data);
  };
  const first = `n=${username},r=${crypto.randomUUID()}`;
  const auth = `<auth ${SASL} mechanism="SCRAM-SHA-1">${btoa(`n,,${first}`)}</auth>`;
  const challenge = await exchange(auth, "challenge");
  const [nonce, salt, iterations] = challenge.split(",").map((field) => field.slice(2));

  const salted = pbkdf2Sync(password, Buffer.from(salt, "base64"), Number(iterations), 20, "sha1");
  const clientKey = createHmac("sha1", salted).update("Client Key").digest();
  const final = `c=biws,r=${nonce}`;
  const signature = createHmac("sha1", createHash("sha1").update(clientKey).digest())
    .update(`${first},${challenge},${final}`).digest();
  const proof = Buffer.from(clientKey.map((byte, index) => byte ^ signature[index]));
  const response = btoa(`${final},p=${proof.toString("base64")}`);
  await exchange(`<response ${SASL}>${response}</response>`, "success");
}
