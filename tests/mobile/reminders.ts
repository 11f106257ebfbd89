import assert from "node:assert/strict";
import { childText, elements } from "../../xmpp/element.ts";
import { assertMatches, type Client } from "../support/mod.ts";
import { online, server, TIGHT } from "./server.ts";
import { chat, error } from "./stanzas.ts";
import { cancelling, NS, remindSoon, setting } from "./reminding.ts";

const FAR = "2999-03-04T09:00:00Z";

async function remindLater(client: Client, date = FAR) {
  return elements(await client.iq(setting(client.host, date, "Later")))[0];
}

Deno.test("a reminder comes from the host when it is due, and only then", async () => {
  await using ann = await online("ann", TIGHT);
  await remindLater(ann);
  const { id, date } = await remindSoon(ann, "Tea");
  await ann.expect(
    `<message from="${TIGHT}" to="${ann.bare}" type="(absent)"><body>Tea</body>
      <reminder xmlns="${NS}" id="${id}"><date>*</date><text xml:lang="en">Tea</text></reminder>
    </message>`,
  );
  assert.ok(Date.now() >= date);
  await ann.iqError(cancelling(TIGHT, id), "item-not-found");
  await ann.expectNone("<message/>");
});

Deno.test("only its owner can cancel a reminder, which then never comes", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  const { id } = (await remindLater(ann)).attrs;
  await bob.iqError(cancelling("localhost", id), "item-not-found");
  assertMatches(
    await ann.iq(cancelling("localhost", id)),
    `<iq><reminder xmlns="${NS}" id="${id}"/></iq>`,
  );

  const cancelled = await remindSoon(ann, "Cancelled", 400);
  const reply = await ann.stream.request(cancelling("localhost", cancelled.id));
  await remindSoon(ann, "Kept", Math.max(100, cancelled.date - Date.now() + 50));
  await ann.expect(`<message><body>Kept</body></message>`);
  // On a busy machine the cancellation can come too late, and then says so.
  assert.equal((await ann.drain("<message/>")).length, reply.attrs.type === "result" ? 0 : 1);
});

Deno.test("dates come back in UTC, and bad requests say what is wrong", async () => {
  await using ann = await server.user("ann", { host: TIGHT });
  const offset = await remindLater(ann, "2999-03-04T11:00:00.250+02:00");
  assert.equal(childText(offset, "date"), "2999-03-04T09:00:00.250Z");
  assert.equal(childText(await remindLater(ann, "2999-03-04T09:00:00"), "date"), FAR);

  const refuses = async (iq: string, type: string, condition: string) =>
    assertMatches(await ann.stream.request(iq), `<iq>${error(type, condition)}</iq>`);
  for (
    const date of [
      "2999-13-01T00:00:00Z",
      "2999-02-30T00:00:00Z",
      "9999-12-31T23:00:00-05:00",
      "noon",
    ]
  ) {
    await refuses(setting(TIGHT, date, "x"), "modify", "bad-request");
  }
  await refuses(setting(TIGHT, FAR, "x").replace(/<text.*text>/, ""), "modify", "bad-request");
  await refuses(setting(TIGHT, FAR, "x").replace(/<date.*date>/, ""), "modify", "bad-request");
  await refuses(setting(TIGHT, "2000-01-01T00:00:00Z", "x"), "modify", "gone");
  await refuses(setting(TIGHT, FAR, "x".repeat(21)), "modify", "not-acceptable");
  await refuses(setting("localhost", FAR, "x"), "auth", "forbidden");
  await refuses(setting(TIGHT, FAR, "x"), "wait", "resource-constraint");
  await ann.iq(cancelling(TIGHT, offset.attrs.id));
  await remindLater(ann);
});

Deno.test("a reminder that finds the offline store full is tried again", async () => {
  await using ann = await server.user("ann", { host: TIGHT });
  await using bob = await online("bob");
  for (const body of ["One", "Two"]) bob.send(chat(ann.bare, body));
  await bob.roundTrip();
  await remindSoon(ann, "Patient");
  await server.expectLog(/Cannot deliver a reminder yet/);
  await ann.goOnline();
  await ann.expect(`<message><body>Patient</body></message>`);
});
