import assert from "node:assert/strict";
import { delayElement, formatDateTime, parseDateTime } from "../../xmpp/datetime.ts";
import { buildForm, parseBoolean, readForm } from "../../xmpp/forms.ts";
import { buildPage, readPaging, RSM_NS } from "../../xmpp/paging.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { STREAM_ERRORS_NS, STREAM_NS, StreamError } from "../../xmpp/stream-error.ts";

Deno.test("a form is built in the schema's order, and read back", () => {
  const form = buildForm({
    type: "form",
    formType: "urn:t",
    title: "T",
    fields: [{ var: "a", desc: "D", required: true, values: ["1", ""], options: ["1"] }],
  });
  assert.equal(
    serialize(form),
    `<x xmlns="jabber:x:data" type="form"><title>T</title>` +
      `<field var="FORM_TYPE" type="hidden"><value>urn:t</value></field>` +
      `<field var="a"><desc>D</desc><required/><value>1</value><value/>` +
      `<option><value>1</value></option></field></x>`,
  );
  const fields = new Map([["a", ["1", ""]]]);
  assert.deepEqual(readForm(form), { type: "form", formType: "urn:t", fields });
  assert.deepEqual(["1", " true", "0", "yes"].map(parseBoolean), [true, true, false, undefined]);
});

Deno.test("paging", () => {
  const paging = (inner: string) =>
    readPaging(parseElement(`<q><set xmlns="${RSM_NS}">${inner}</set></q>`));
  assert.equal(readPaging(parseElement("<q/>")), undefined);
  assert.deepEqual(
    paging("<max>0</max><before/>"),
    { max: 0, before: "", after: undefined, index: undefined },
  );
  for (const bad of ["", "-1", "1.5", "1e3", "ten"]) {
    assert.throws(() => paging(`<max>${bad}</max>`), { condition: "bad-request" });
  }
  assert.equal(
    serialize(buildPage({ first: "a", last: "b", index: 0, count: 2 }), RSM_NS),
    `<set><first index="0">a</first><last>b</last><count>2</count></set>`,
  );
});

Deno.test("timestamps", () => {
  const landing = Date.UTC(1969, 6, 21, 2, 56, 15);
  assert.equal(parseDateTime("1969-07-20T21:56:15-05:00"), landing);
  assert.equal(parseDateTime("1969-07-21T02:56:15.123456Z"), landing + 123);
  assert.equal(formatDateTime(landing + 50), "1969-07-21T02:56:15.050Z");
  assert.deepEqual(delayElement(landing, "a").attrs, { from: "a", stamp: "1969-07-21T02:56:15Z" });
  const times = ["T24:00:00Z", "T00:61:00Z", "T00:00:00", "T00:00:00+25:00", ""];
  for (const time of times) assert.equal(parseDateTime(`2025-01-01${time}`), undefined);
  assert.equal(parseDateTime("2025-02-29T00:00:00Z"), undefined);
});

Deno.test("a stream error names its condition", () => {
  assert.equal(
    serialize(new StreamError("conflict", "Why").toElement(), STREAM_NS),
    `<error><conflict xmlns="${STREAM_ERRORS_NS}"/><text xmlns="${STREAM_ERRORS_NS}">Why</text></error>`,
  );
});
