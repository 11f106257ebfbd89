// @xmpp/client logs in with its password, loses its connection, and resumes with
// the token that it was given.
//
//     xmpp-js-fast.js SERVICE USERNAME PASSWORD

import assert from "node:assert/strict";
import process from "node:process";
import { client, xml } from "@xmpp/client";
import { until } from "../support/wait.ts";
import { hastenWrites } from "./xmpp-js-writes.js";

const [service, username, password] = process.argv.slice(2);
const entity = client({ service, domain: "localhost", username, password, resource: "js" });
entity.timeout = 20_000;
entity.reconnect.delay = 10;
hastenWrites(entity);
const [sent, received] = [[], []];
entity.on("send", (element) => sent.push(element));
entity.on("element", (element) => received.push(element));
entity.on("error", (error) => console.error(error));
const named = (elements, name) => elements.filter((element) => element.is(name));

await entity.start();
await until(() => entity.streamManagement.enabled);
const jid = entity.jid.toString();
assert.match(jid, /\/js\.[\w-]+$/);
const [first] = named(received, "success");
assert.ok(first.getChild("bound", "urn:xmpp:bind:0") && first.getChild("token"));
await until(() => entity.fast.fetch());

entity.socket.socket.destroy();
await until(() => named(received, "success")[1]?.getChild("resumed") && entity.status === "online");
const mechanisms = named(sent, "authenticate").map(({ attrs }) => attrs.mechanism);
assert.deepEqual(mechanisms, ["SCRAM-SHA-1", "HT-SHA-256-NONE"]);
await entity.send(xml("message", { to: jid }, xml("body", {}, "Still here")));
await until(() => named(received, "message").some(({ attrs }) => attrs.from === jid));
await entity.stop();
console.log("done");
process.exit();
