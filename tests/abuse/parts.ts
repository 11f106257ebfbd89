/** Cases that a dialogue with the server cannot bring about at will. */

import assert from "node:assert/strict";
import { isStranger } from "../../actors/anti-spam/strangers.ts";
import { createLogger } from "../../actors/contract/mod.ts";
import { resolveA } from "../../actors/dnsbl/dns.ts";
import { FlagCache } from "../../actors/lib/flag-cache.ts";
import { PubsubList } from "../../actors/lib/pubsub-list.ts";
import { renderTemplate } from "../../actors/lib/template.ts";
import { startDns } from "../support/dns.ts";
import { parseXml, until } from "../support/mod.ts";

Deno.test("templates fill in what they know and leave the rest", () => {
  const values = { a: { b: "<x>" }, no: false, empty: "", list: ["p", "q"], map: { k: 1 } };
  for (
    const [template, expected] of [
      ["{a.b} {a.b!}", "<x> <x>"],
      ["{a.c} {1} {a} { {a.constructor}", "{a.c} {1} {a} { {a.constructor}"],
      ["{no?{a.b}}|{none?}|{empty?x}", "<x>||"],
      ["{empty&yes}{no&no}{no~ and}{a~no}", "yes and"],
      ["{list#{idx}{item}{a.b}}{map%{idx}={item}}", "1p<x>2q<x>k=1"],
    ]
  ) assert.equal(renderTemplate(template, values), expected);
});

Deno.test("a silent DNS server times out, and the next one is asked", async () => {
  await using silent = await startDns({ "a.test": { fail: "silence" } });
  await using working = await startDns({ "a.test": { A: ["127.0.0.2", "127.0.0.3"] } });
  const [first, second] = [silent, working].map(({ port }) => ({ ip: "127.0.0.1", port }));
  await assert.rejects(resolveA("a.test", [first], 20), /did not answer/);
  silent.records["a.test"] = { fail: "SERVFAIL" };
  assert.deepEqual(await resolveA("a.test", [first, second], 20_000), ["127.0.0.2", "127.0.0.3"]);
});

Deno.test("a gateway that sees the owner vouches for its users", () => {
  const roster = (jid: string, subscription: string) => ({
    items: new Map([[jid, { subscription, groups: [] }]]),
  });
  const strangerWith = (jid: string) =>
    ["none", "to", "from", "both"].map((state) => isStranger(roster(jid, state), "a@gate.test/x"));
  assert.deepEqual(strangerWith("gate.test"), [true, true, false, false]);
  assert.deepEqual(strangerWith("a@gate.test"), [true, false, false, false]);
});

Deno.test("a list keeps events that overtake a fetch, and is fetched again", async () => {
  const NS = "http://jabber.org/protocol/pubsub";
  const fetches = [];
  const request = (iq) =>
    iq.attrs.type === "set" ? Promise.resolve(iq) : new Promise((resolve) => fetches.push(resolve));
  const log = createLogger(() => "error", () => {});
  const source = { host: "here.test", service: "lists.test", node: "n", refreshMs: 1 };
  const list = new PubsubList({ request, log }, source, () => new Set<string>());
  async function fetchWith(ids: string[], change: string) {
    const answer = await until(() => fetches.shift(), "a fetch");
    const stanza = parseXml(`<message><event xmlns="${NS}#event">${change}</event></message>`);
    list.apply({ stanza, from: source.service, to: source.host });
    const items = ids.map((id) => `<item id="${id}"/>`).join("");
    answer(parseXml(`<iq><pubsub xmlns="${NS}"><items>${items}</items></pubsub></iq>`));
    await until(() => fetches.length > 0, "the next fetch");
    return [...list.entries].sort();
  }
  list.start();
  try {
    const swap = `<items node="n"><retract id="a"/><item id="c"/></items>`;
    assert.deepEqual(await fetchWith(["a", "b"], swap), ["b", "c"]);
    assert.deepEqual(await fetchWith(["d"], `<purge node="other"/>`), ["d"]);
    assert.deepEqual(await fetchWith(["d"], `<purge node="n"/>`), []);
  } finally {
    list.stop();
  }
});

Deno.test("the flag cache reads again when a change overtakes its read", async () => {
  const after = { when: 1 };
  const reads = [[], [{ key: ["a@b.test", "late"], value: after }]];
  const cache = new FlagCache({ scan: () => Promise.resolve(reads.shift()) });
  const flags = cache.get("a@b.test");
  cache.apply({ jid: "a@b.test", flag: "late", after });
  assert.deepEqual([...await flags], [["late", after]]);
});
