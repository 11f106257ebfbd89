/** Writes tests/fixtures/format-N: a small data directory in the current format. */

import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { builtInFeatures } from "../actors/features.ts";
import { FORMAT_VERSION } from "../storage/migrations.ts";
import { Records } from "../tests/faults/load/records.ts";
import * as say from "../tests/faults/load/stanzas.ts";
import * as site from "../tests/fixtures/site.ts";
import { type Client, startTestServer, type TestServer } from "../tests/support/mod.ts";
import { upload } from "../tests/upload/dialogue.ts";
import { child, childText, elements } from "../xmpp/element.ts";

const { PASSWORD, ROOM } = site;
const folder = site.fixtureFolder(FORMAT_VERSION);
if (existsSync(folder)) {
  console.error(`Cannot write "${folder}": it exists, and a fixture must never change`);
  Deno.exit(1);
}

await using server = await startTestServer({ config: site.CONFIG });
const choices = await populate(server);
await server.stop();

const data = join(server.directory, "data");
const { tables } = await Records.read(data);
for (const { name, tables: declared = [] } of builtInFeatures) {
  const hasRecords = declared.some((table) => tables.has(`${table.feature}/${table.name}`));
  assert.ok(hasRecords || declared.length === 0, `The fixture needs a record of "${name}"`);
}
const records = Object.fromEntries([...tables].map(([name, rows]) => [name, rows.length]));
const manifest: site.Manifest = { ...choices, records };

// One file, without SQLite's log and free pages. The certificate and its key are left behind.
Deno.mkdirSync(join(folder, "data/database"), { recursive: true });
const database = new DatabaseSync(join(data, "database/kv.sqlite3"));
database.prepare("VACUUM INTO ?").run(join(folder, "data/database/kv.sqlite3"));
database.close();
cpSync(join(data, "uploads"), join(folder, "data/uploads"), { recursive: true });
Deno.writeTextFileSync(join(folder, "manifest.json"), `${JSON.stringify(manifest, null, 2)}\n`);
console.log(`Wrote ${folder}`);

async function populate(server: TestServer): Promise<Omit<site.Manifest, "records">> {
  const run = async (...argv: string[]): Promise<string> => {
    const { code, stdout, stderr } = await server.run(...argv);
    assert.equal(code, 0, stderr);
    return stdout.trim();
  };
  for (const name of ["admin", "ann", "bob"]) {
    await server.addAccount(`${name}@localhost`, PASSWORD);
  }
  await using admin = await server.login("admin@localhost", PASSWORD);
  await admin.iq(say.pubsub("set", "pubsub.localhost", `<create node="news"/>`));
  await admin.iq(say.publishing("pubsub.localhost", "news", "The news"));

  await using ann = await server.login("ann@localhost", PASSWORD, "desk");
  await befriend(ann, await server.login("bob@localhost", PASSWORD));
  await keepOwnRecords(ann);
  const pastePath = await holdRoom(ann);
  const reminder = await ann.iq(say.reminding("The reminder"));
  await run("flags", "add", "bob@localhost", "watched", "The comment");
  await run("group", "add", "staff", "ann@localhost");
  await run("invite", "localhost", "--note", "The invitation");
  await run("search", "rebuild");
  return {
    pastePath,
    uploadPath: (await upload(server, ann, site.UPLOAD, "a.txt", "text/plain")).path,
    reminderId: elements(reminder)[0].attrs.id!,
    apiToken: await run("token", "create", "fixture"),
    loginToken: await askForLoginToken(server),
  };
}

async function befriend(ann: Client, bob: Client): Promise<void> {
  await ann.goOnline();
  await bob.goOnline();
  await ann.iq(say.rosterSet(`<item jid="${bob.bare}" name="Bob"><group>Friends</group></item>`));
  ann.send(`<presence type="subscribe" to="${bob.bare}"/>`);
  await bob.expect(`<presence type="subscribe"/>`);
  bob.send(`<presence type="subscribed" to="${ann.bare}"/>`);
  bob.send(say.message(ann.bare, "Grüße 😀"));
  bob.send(`<presence type="unavailable"><status>Gone fishing</status></presence>`);
  await bob.close();
  ann.send(say.message(bob.bare, "While you were out"));
}

async function keepOwnRecords(ann: Client): Promise<void> {
  const payloads = [
    `<vCard xmlns="vcard-temp"><FN>Ann Lee</FN></vCard>`,
    `<query xmlns="jabber:iq:private"><note xmlns="urn:example:note">Private</note></query>`,
    `<block xmlns="urn:xmpp:blocking"><item jid="pest@localhost"/></block>`,
    `<prefs xmlns="urn:xmpp:mam:2" default="roster"/>`,
    `<enable xmlns="urn:xmpp:push:0" jid="pubsub.localhost" node="phone"/>`,
  ];
  for (const payload of payloads) await ann.iq(say.iq("set", undefined, payload));
  await ann.iq(say.publishing(undefined, "urn:example:note", "The note"));
}

/** Returns the path of a paste. */
async function holdRoom(ann: Client): Promise<string> {
  ann.send(say.joining(ROOM, "Ann"));
  await ann.iq(say.configuring(ROOM, { [say.DESCRIPTION]: "The description" }));
  const member = `<item jid="bob@localhost" affiliation="member"/>`;
  await ann.iq(say.iq("set", ROOM, `<query xmlns="${say.MUC_NS}#admin">${member}</query>`));
  ann.send(`<message to="${ROOM}" type="groupchat"><subject>The subject</subject></message>`);
  ann.send(say.message(ROOM, "A marmalade recipe", "groupchat"));
  ann.send(say.message(ROOM, say.longText("Pasted"), "groupchat"));
  const linkIn = (body = ""): string | undefined => /\/pastebin\/[\w-]+/.exec(body)?.[0];
  const shortened = await ann.expect((stanza) => Boolean(linkIn(childText(stanza, "body"))));
  return linkIn(childText(shortened, "body"))!;
}

async function askForLoginToken(server: TestServer): Promise<string> {
  await using stream = await server.connect();
  await stream.secure();
  stream.send(`<authenticate xmlns="urn:xmpp:sasl:2" mechanism="PLAIN">
    <initial-response>${btoa(`\0ann\0${PASSWORD}`)}</initial-response><user-agent id="phone"/>
    <request-token xmlns="urn:xmpp:fast:0" mechanism="HT-SHA-256-NONE"/></authenticate>`);
  return child(await stream.next(), "token", "urn:xmpp:fast:0")!.attrs.token!;
}
