import assert from "node:assert/strict";
import { createHash, createHmac, pbkdf2Sync } from "node:crypto";
import * as fc from "fast-check";
import { deriveCredentials, verifyPassword } from "../../xmpp/sasl/credentials.ts";
import { decodeSasl, encodeSasl, type Mechanism } from "../../xmpp/sasl/mechanism.ts";
import { plainMechanism } from "../../xmpp/sasl/plain.ts";
import { type ChannelBinding, scramMechanism } from "../../xmpp/sasl/scram.ts";
import { joined, utf8 } from "./support.ts";

const jid = "user@example.org";
const salt = utf8("salt");
const credentials = await deriveCredentials("SHA-256", "pencil", salt, 2);
const known = () => Promise.resolve({ jid, credentials });
const plain = () =>
  plainMechanism((_, password) => Promise.resolve(password === "pencil" ? { jid } : {}));

async function say(mechanism: Mechanism, message: string) {
  const step = await mechanism.step(utf8(message));
  if (step.kind === "failure") return step.condition;
  return `${step.kind} ${new TextDecoder().decode(step.data)}`.trim();
}

/** A client's last message, for the client nonce `c` and the server nonce `s`. */
function clientFinal({ channel = "n,,", password = "pencil", nonce = "cs", name = "user" } = {}) {
  const unproven = `c=${btoa(channel)},r=${nonce}`;
  const salted = pbkdf2Sync(password, salt, 2, 32, "sha256");
  const key = createHmac("sha256", salted).update("Client Key").digest();
  const signature = createHmac("sha256", createHash("sha256").update(key).digest())
    .update(`n=${name},r=c,r=cs,s=${btoa("salt")},i=2,${unproven}`).digest();
  return `${unproven},p=${key.map((byte, index) => byte ^ signature[index]).toBase64()}`;
}

async function outcome(gs2: string, final: string, binding?: ChannelBinding) {
  const mechanism = scramMechanism("SHA-256", known, binding, "s");
  const first = await say(mechanism, `${gs2}n=user,r=c`);
  return first.startsWith("challenge") ? (await say(mechanism, final)).split(" ")[0] : first;
}

const VECTORS = [{
  hash: "SHA-1",
  client: "fyko+d2lbbFgONRv9qkxdawL",
  server: "3rfcNHYJY1ZVvWVs7j",
  salt: "QSXCR+Q6sek8bf92",
  proof: "v0X8v3Bz2T0CJGbJQyF0X+HI4Ts=",
  verifier: "rmF9pqV8S7suAoZWja4dJRkFsKQ=",
}, {
  hash: "SHA-256",
  client: "rOprNGfwEbeRWgbNEkqO",
  server: "%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0",
  salt: "W22ZaJ0SNY7soEsUEjb6gQ==",
  proof: "dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=",
  verifier: "6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=",
}] as const;

for (const { hash, client, server, salt, proof, verifier } of VECTORS) {
  Deno.test(`SCRAM-${hash} follows the example in its RFC`, async () => {
    const credentials = await deriveCredentials(hash, "pencil", decodeSasl(salt)!, 4096);
    const scram = scramMechanism(
      hash,
      () => Promise.resolve({ jid, credentials }),
      undefined,
      server,
    );
    const nonce = client + server;
    assert.equal(
      await say(scram, `n,,n=user,r=${client}`),
      `challenge r=${nonce},s=${salt},i=4096`,
    );
    assert.equal(await say(scram, `c=biws,r=${nonce},p=${proof}`), `success v=${verifier}`);
  });
}

Deno.test("SCRAM refuses a wrong password, nonce or header, and a second try", async () => {
  for (const wrong of [{ password: "pen" }, { nonce: "cx" }, { channel: "y,," }]) {
    const scram = scramMechanism("SHA-256", known, undefined, "s");
    await say(scram, "n,,n=user,r=c");
    assert.equal(await say(scram, clientFinal(wrong)), "not-authorized");
    assert.equal(await say(scram, clientFinal()), "malformed-request");
  }
});

Deno.test("an unknown user gets a challenge, and fails even with a matching proof", async () => {
  const scram = scramMechanism("SHA-256", () => Promise.resolve({ credentials }), undefined, "s");
  assert.match(await say(scram, "n,,n=user,r=c"), /^challenge/);
  assert.equal(await say(scram, clientFinal()), "not-authorized");
});

Deno.test("each exchange has its own nonce", async () => {
  const challenge = () => say(scramMechanism("SHA-256", known), "n,,n=user,r=c");
  assert.notEqual(await challenge(), await challenge());
});

Deno.test("channel binding is checked, and a downgrade is noticed", async () => {
  const gs2 = "p=tls-server-end-point,,";
  const plus = { plus: true, offered: true, endPoint: utf8("ours") };
  const declined = { ...plus, plus: false };
  assert.equal(await outcome(gs2, clientFinal({ channel: `${gs2}ours` }), plus), "success");
  assert.equal(await outcome(gs2, clientFinal({ channel: `${gs2}else` }), plus), "not-authorized");
  assert.equal(await outcome("p=tls-unique,,", "", plus), "not-authorized");
  assert.equal(await outcome("n,,", clientFinal(), plus), "malformed-request");
  assert.equal(await outcome(gs2, "", declined), "malformed-request");
  assert.equal(await outcome("n,,", clientFinal(), declined), "success");
  assert.equal(await outcome("y,,", clientFinal({ channel: "y,," }), declined), "not-authorized");
  assert.equal(await outcome("y,,", clientFinal({ channel: "y,," })), "success");
});

Deno.test("SCRAM unescapes names", async () => {
  const lookUp = (username: string) => Promise.resolve({ jid: username, credentials });
  const scram = scramMechanism("SHA-256", lookUp, undefined, "s");
  await say(scram, "n,a=x=2Cy,n=a=2C=3D2C,r=c");
  const step = await scram.step(utf8(clientFinal({ channel: "n,a=x=2Cy,", name: "a=2C=3D2C" })));
  assert.deepEqual(step.kind === "success" && [step.jid, step.authzid], ["a,=2C", "x,y"]);
  for (const bad of ["n,,n=a=b,r=c", "n,,m=x,n=a,r=c", "n,,n=,r=c", "n,,n=a,r=", "x,,n=a,r=c"]) {
    assert.equal(await say(scramMechanism("SHA-1", known), bad), "malformed-request");
  }
});

Deno.test("PLAIN", async () => {
  assert.deepEqual(await plain().step(utf8("a\0u\0pencil")), {
    kind: "success",
    jid,
    authzid: "a",
  });
  assert.equal(await say(plain(), "\0u\0pen"), "not-authorized");
  for (const bad of ["u\0pencil", "\0\0pencil", "\0u\0", "\0u\0pencil\0"]) {
    assert.equal(await say(plain(), bad), "malformed-request");
  }
  const late = plain();
  assert.equal(await say(late, ""), "challenge");
  const guesses = await Promise.all([say(late, "\0u\0pen"), say(late, "\0u\0pencil")]);
  assert.deepEqual(guesses, ["not-authorized", "malformed-request"]);
  await assert.rejects(
    say(plainMechanism(() => Promise.reject(new Error("Down"))), "\0u\0p"),
    /Down/,
  );
});

Deno.test("passwords go through SASLprep", async () => {
  assert.ok(await verifyPassword("SHA-256", "pen\u00adｃil", credentials));
  assert.ok(!await verifyPassword("SHA-256", "Pencil", credentials));
  assert.ok(await verifyPassword("SHA-1", "🔑", await deriveCredentials("SHA-1", "🔑", salt, 1)));
  for (const bad of ["", "\u00ad", "a\x07", "\u06271"]) {
    await assert.rejects(deriveCredentials("SHA-1", bad, salt, 1), { name: "PasswordError" });
    assert.ok(!await verifyPassword("SHA-256", bad, credentials));
  }
});

Deno.test("base64 is strict", () => {
  assert.deepEqual([decodeSasl("="), decodeSasl("YQ==")], [utf8(""), utf8("a")]);
  assert.deepEqual([encodeSasl(utf8("")), encodeSasl(utf8("a"))], ["=", "YQ=="]);
  for (const bad of ["YQ", "YR==", "YQ==\n", "Y Q==", "=YQ=", "YQ==YQ==", "-_-_"]) {
    assert.equal(decodeSasl(bad), undefined);
  }
});

Deno.test("garbage never succeeds and never throws", async () => {
  const words = joined(
    ["n,,", "n=u", ",r=c", "s", "c=biws", ",p=", "AAAA", "=", ",", "\0", "é"],
    8,
  );
  const message = fc.oneof(words.map((text) => utf8(text)), fc.uint8Array());
  const property = fc.asyncProperty(fc.array(message, { maxLength: 3 }), async (messages) => {
    const started = scramMechanism("SHA-256", known, undefined, "s");
    await say(started, "n,,n=user,r=c");
    for (const mechanism of [plain(), scramMechanism("SHA-256", known), started]) {
      for (const data of messages) assert.notEqual((await mechanism.step(data)).kind, "success");
    }
  });
  await fc.assert(property, { seed: 5802, numRuns: 300 });
});
