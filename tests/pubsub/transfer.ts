import assert from "node:assert/strict";
import type { Call } from "../../actors/contract/mod.ts";
import { exportPersonalData, importPersonalData } from "../../actors/pep/messages.ts";
import { exportServiceNode, importServiceNodes } from "../../actors/pubsub/messages.ts";
import { exportRoster, importRoster } from "../../actors/roster/messages.ts";
import { itemsOf } from "../contacts/dialogue.ts";
import { idsOf, note, publish, published } from "./dialogue.ts";
import { server } from "./server.ts";

async function call<Request>({ name }: Call<Request, unknown>, request: NoInfer<Request>) {
  return JSON.parse((await server.run("test-call", name, JSON.stringify(request))).stdout);
}

Deno.test("importing personal data twice changes nothing, and an export imports again", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const data = {
    owner: ann.bare,
    nodes: [
      { name: "mood", items: ["old", "new"].map((id) => ({ id, payload: note(id) })) },
      { name: "broken", items: [{ id: "1", payload: "<unclosed>" }] },
    ],
    vcard:
      `<vCard xmlns="vcard-temp"><PHOTO><TYPE>image/png</TYPE><BINVAL>AAAA</BINVAL></PHOTO><FN>Ann</FN></vCard>`,
    privateXml: [
      note("mine"),
      `<storage xmlns="storage:bookmarks"><conference jid="a@r.test"/></storage>`,
    ],
  };
  const { problems } = await call(importPersonalData, data);
  assert.match(problems.join("\n"), /^Left out the node "broken"\. Cannot read its XML.*$/);
  assert.deepEqual(await idsOf(ann, "", "mood"), ["new"]);
  assert.deepEqual(await idsOf(ann, "", "urn:xmpp:bookmarks:1"), ["a@r.test"]);

  await ann.iq(publish("", "mood", "newer"));
  const exported = await call(exportPersonalData, { owner: ann.bare });
  assert.deepEqual([exported.vcard, exported.privateXml], [data.vcard, [note("mine")]]);
  await call(importPersonalData, data);
  assert.deepEqual(await call(exportPersonalData, { owner: ann.bare }), exported);
  assert.deepEqual(await call(importPersonalData, { ...exported, owner: bob.bare }), {
    problems: [],
  });
  assert.deepEqual(await call(exportPersonalData, { owner: bob.bare }), exported);
  assert.match((await call(importPersonalData, { owner: "nobody@localhost" })).error, /an account/);
});

Deno.test("an imported node of a service has its owners, subscribers and items", async () => {
  await using ann = await server.user("ann");
  const service = "pubsub.small.test";
  const node = {
    name: "news",
    config: { "pubsub#max_items": ["max"] },
    affiliations: [{ jid: ann.bare, affiliation: "owner" as const }],
    subscriptions: [{ jid: ann.jid, state: "subscribed" as const }],
    items: [{ id: "1", payload: note("1"), publisher: ann.bare, time: 1000 }],
  };
  for (const _ of "12") {
    assert.deepEqual(await call(importServiceNodes, { service, nodes: [node] }), { problems: [] });
  }
  const exported = await call(exportServiceNode, { service });
  assert.deepEqual({ ...exported, config: node.config }, node);
  assert.deepEqual(exported.config.max_items, ["max"]);
  assert.equal(await call(exportServiceNode, { service, after: "news" }), null);
  await ann.iq(publish(service, "news", "2"));
  await ann.next(published(service, "news", "2"));
});

Deno.test("an imported roster keeps what is there, and replays its requests", async () => {
  await using ann = await server.user("ann");
  const bob = { jid: "bob@localhost", subscription: "both" as const, name: "Bob", groups: ["A"] };
  const requests = [{ jid: "eve@localhost", stanza: "<presence><status>Hi</status></presence>" }];
  const first = await call(importRoster, {
    owner: ann.bare,
    items: [bob, { ...bob, jid: "@" }],
    requests,
  });
  assert.equal(first.problems.length, 1);
  const exported = await call(exportRoster, { owner: ann.bare });
  assert.deepEqual(exported.items, [bob]);
  await call(importRoster, { owner: ann.bare, items: [{ ...bob, name: "Robert" }], requests });
  assert.deepEqual(await call(exportRoster, { owner: ann.bare }), exported);
  assert.deepEqual(await itemsOf(ann), [{ jid: bob.jid, name: "Bob", subscription: "both" }]);
  await ann.goOnline();
  await ann.expect(
    `<presence type="subscribe" from="eve@localhost"><status>Hi</status></presence>`,
  );
});
