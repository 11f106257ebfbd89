import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash, createHmac, pbkdf2Sync, X509Certificate } from "node:crypto";
import { child, childText, type Element } from "../../xmpp/element.ts";
import { type Account, assertMatches, type RawStream } from "../support/mod.ts";
import { chat, saying, server, SM } from "./dialogue.ts";

const SASL2 = `xmlns="urn:xmpp:sasl:2"`;
const FAST = `xmlns="urn:xmpp:fast:0"`;
const NONE = "HT-SHA-256-NONE";
const ENDP = "HT-SHA-256-ENDP";
const SUCCESS = `<success ${SASL2}/>`;
const failure = (condition: string) =>
  `<failure ${SASL2}><${condition} xmlns="urn:ietf:params:xml:ns:xmpp-sasl"/></failure>`;
const bind = (content = "") => `<bind xmlns="urn:xmpp:bind:0"><tag>Phone</tag>${content}</bind>`;
const agent = (id = "one") => `<user-agent id="${id}"/>`;
const askToken = (mechanism = NONE) => `<request-token ${FAST} mechanism="${mechanism}"/>`;
const tokenIn = (success: Element) => child(success, "token", "urn:xmpp:fast:0")?.attrs.token!;
const hostOf = ({ bare }: Account) => bare.split("@")[1];
const hmac = (key: string | Buffer, data: string | Buffer) =>
  createHmac("sha256", key).update(data).digest();

function endPointOf(host: string) {
  const { raw } = new X509Certificate(Deno.readTextFileSync(server.certificateFile(host)));
  return createHash("sha256").update(raw).digest();
}

async function connect(user: Account) {
  const stream = await server.connect({ transport: "direct", host: hostOf(user) });
  await stream.secure();
  return stream;
}

function authenticate(stream: RawStream, mechanism: string, data: string | Buffer, extra = "") {
  const response = `<initial-response>${Buffer.from(data).toString("base64")}</initial-response>`;
  stream.send(`<authenticate ${SASL2} mechanism="${mechanism}">${response}${extra}</authenticate>`);
  return stream.next();
}

const withPassword = (stream: RawStream, { username, password }: Account, extra: string) =>
  authenticate(stream, "PLAIN", `\0${username}\0${password}`, extra);

async function getToken(user: Account, mechanism = NONE, id?: string) {
  await using stream = await connect(user);
  return tokenIn(await withPassword(stream, user, agent(id) + askToken(mechanism)));
}

async function useToken(
  user: Account,
  token: string,
  { mechanism = NONE, id = "one", fast = "" } = {},
) {
  await using stream = await connect(user);
  const binding = mechanism === ENDP ? endPointOf(hostOf(user)) : Buffer.alloc(0);
  const proof = (side: string) => hmac(token, Buffer.concat([Buffer.from(side), binding]));
  const data = Buffer.concat([Buffer.from(`${user.username}\0`), proof("Initiator")]);
  const answer = await authenticate(stream, mechanism, data, `${agent(id)}<fast ${FAST} ${fast}/>`);
  if (answer.name === "success") {
    assert.equal(childText(answer, "additional-data"), proof("Responder").toString("base64"));
  }
  return answer;
}

async function scramPlus(stream: RawStream, user: Account, endPoint: Buffer) {
  const [header, first] = ["p=tls-server-end-point,,", `n=${user.username},r=nonce`];
  const reply = await authenticate(stream, "SCRAM-SHA-256-PLUS", header + first);
  const challenge = atob(reply.children[0] as string);
  const [nonce, salt, rounds] = challenge.split(",").map((field) => field.slice(2));
  const salted = pbkdf2Sync(user.password, Buffer.from(salt, "base64"), +rounds, 32, "sha256");
  const key = hmac(salted, "Client Key");
  const final = `c=${Buffer.concat([Buffer.from(header), endPoint]).toString("base64")},r=${nonce}`;
  const signature = hmac(
    createHash("sha256").update(key).digest(),
    `${first},${challenge},${final}`,
  );
  const proof = Buffer.from(key.map((byte, index) => byte ^ signature[index])).toString("base64");
  stream.send(`<response ${SASL2}>${btoa(`${final},p=${proof}`)}</response>`);
  return stream.next();
}

Deno.test("SCRAM-PLUS holds only for the certificate that was served", async () => {
  const user = await server.account("ann", { host: "other.test" });
  await using stream = await connect(user);
  assertMatches(
    stream.features!,
    `<stream:features><sasl-channel-binding xmlns="urn:xmpp:sasl-cb:0">
      <channel-binding type="tls-server-end-point"/></sasl-channel-binding></stream:features>`,
  );
  // More than the limit of failures, since these try no password.
  for (const flag of ["y", "y", "y", "p=tls-unique", "p=tls-exporter"]) {
    const mechanism = flag === "y" ? "SCRAM-SHA-1" : "SCRAM-SHA-1-PLUS";
    const answer = await authenticate(stream, mechanism, `${flag},,n=${user.username},r=nonce`);
    assertMatches(answer, failure("not-authorized"));
  }
  assertMatches(await scramPlus(stream, user, endPointOf("localhost")), failure("not-authorized"));
  assertMatches(await scramPlus(stream, user, endPointOf("other.test")), SUCCESS);
  await stream.next(`<stream:features><sm ${SM}/></stream:features>`);
  assert.equal(await stream.bind("desk"), `${user.bare}/desk`);
});

Deno.test("one request logs in and binds, and the next one resumes or replaces it", async () => {
  await using ann = await server.user("ann");
  const bob = await server.account("bob");
  const wishes = `<enable ${SM} resume="true"/><ask xmlns="urn:example:inline"/><x xmlns="urn:x"/>`;
  await using first = await connect(bob);
  const success = await withPassword(first, bob, agent() + bind(wishes));
  const jid = childText(success, "authorization-identifier")!;
  assert.match(jid, /\/Phone\.[\w-]{12}$/);
  const bound = child(success, "bound", "urn:xmpp:bind:0")!;
  assert.equal(child(bound, "done", "urn:example:inline")?.attrs.jid, jid);
  assert.equal(child(await first.next("<stream:features/>"), "sm", "urn:xmpp:sm:3"), undefined);
  first.send(chat(ann.jid, "Large", `<pad xmlns="urn:example">${"x".repeat(20_000)}</pad>`));
  await ann.expect(`<message from="${jid}"/>`);
  ann.send(chat(jid, "Missed"));
  await first.expect(saying("Missed"));

  const { id } = child(bound, "enabled", "urn:xmpp:sm:3")!.attrs;
  const resume = (previd?: string) => `${agent()}<resume ${SM} previd="${previd}" h="0"/>${bind()}`;
  await using second = await connect(bob);
  const identity = `<authorization-identifier>${jid}</authorization-identifier>`;
  const resumed = await withPassword(second, bob, resume(id));
  assertMatches(resumed, `<success ${SASL2}>${identity}<resumed ${SM} h="1"/></success>`);
  await second.next(saying("Missed"));

  await using third = await connect(bob);
  assertMatches(
    await withPassword(third, bob, resume("unknown")),
    `<success ${SASL2}>${identity}<failed ${SM}/><bound xmlns="urn:xmpp:bind:0"/></success>`,
  );
  await second.expectStreamError("conflict");
  third.send("<presence/>");
  await third.expect(saying("Missed"));
});

Deno.test("Bind 2 turns on carbons and the inactive state", async () => {
  await using ann = await server.user("ann");
  await using desk = await server.user("bob");
  await using phone = await connect(desk);
  const carbons = `<enable xmlns="urn:xmpp:carbons:2"/>`;
  const wishes = `${carbons}<inactive xmlns="urn:xmpp:csi:0"/><enable ${SM}/>`;
  const jid = childText(await withPassword(phone, desk, bind(wishes)), "authorization-identifier");
  ann.send(`<presence to="${jid}"/>`);
  await server.settle();
  phone.send(`<r ${SM}/>`);
  await phone.expect(`<a ${SM}/>`);
  phone.inbox.assertNone("<presence/>");
  desk.send(chat(ann.jid, "Copied"));
  await phone.expect(`<message><sent xmlns="urn:xmpp:carbons:2"/></message>`);
  await phone.expect(`<presence from="${ann.jid}"/>`);
});

Deno.test("a failed SASL2 login binds nothing, and an open one allows nothing else", async () => {
  const user = await server.account("ann");
  await using stream = await connect(user);
  const wrong = { ...user, password: "wrong" };
  assertMatches(await withPassword(stream, wrong, bind()), failure("not-authorized"));
  assertMatches(await authenticate(stream, NONE, "x", agent()), failure("malformed-request"));
  assertMatches(await authenticate(stream, "MD5", "x"), failure("invalid-mechanism"));
  await authenticate(stream, "SCRAM-SHA-1", `n,,n=${user.username},r=nonce`);
  stream.send(`<iq type="get" id="1"><query xmlns="jabber:iq:register"/></iq>`);
  await stream.expectStreamError("policy-violation");
});

Deno.test("a token holds for its client and mechanism, until it is given up", async () => {
  const user = await server.account("ann");
  const token = await getToken(user, ENDP);
  const mechanism = ENDP;
  await server.restartActor("fast");
  assertMatches(await useToken(user, token), failure("not-authorized"));
  assertMatches(await useToken(user, token, { mechanism, id: "two" }), failure("not-authorized"));
  assertMatches(await useToken(user, "guess", { mechanism }), failure("not-authorized"));
  assert.equal(tokenIn(await useToken(user, token, { mechanism })), undefined);
  assertMatches(await useToken(user, token, { mechanism, fast: `invalidate="true"` }), SUCCESS);
  assertMatches(await useToken(user, token, { mechanism }), failure("not-authorized"));
});

Deno.test("an old token holds until the new one is used, and old clients make room", async () => {
  const user = await server.account("ann", { host: "other.test" });
  const old = await getToken(user);
  const lost = tokenIn(await useToken(user, old));
  const renewed = tokenIn(await useToken(user, old));
  assertMatches(await useToken(user, lost), failure("not-authorized"));
  assertMatches(await useToken(user, renewed), SUCCESS);
  assertMatches(await useToken(user, old), failure("not-authorized"));

  const second = await getToken(user, NONE, "two");
  await getToken(user, NONE, "three");
  assertMatches(await useToken(user, renewed), failure("not-authorized"));
  assertMatches(await useToken(user, second, { id: "two" }), SUCCESS);
});

Deno.test("a token stops with a new password, a ban, or the account", async () => {
  for (
    const [condition, verb, ...rest] of [
      ["credentials-expired", "passwd", "--password", "another one"],
      ["credentials-expired", "disable"],
      ["not-authorized", "delete"],
    ]
  ) {
    const user = await server.account("ann");
    const token = await getToken(user);
    await server.run("user", verb, user.bare, ...rest);
    assertMatches(await useToken(user, token), failure(condition));
  }
});
