import assert from "node:assert/strict";
import { Inbox } from "../support/inbox.ts";
import { matches } from "../support/pattern.ts";
import { parseXml, showXml } from "../support/xml.ts";

const message = parseXml(
  `<message to="a" type="chat"><body>Hi</body><x xmlns="n"><i v="1" w="2"/><i v="1"/></x></message>`,
);

Deno.test("a pattern matches an element that has at least what it names", () => {
  for (
    const pattern of [
      `<message/>`,
      `<message to="*" id="(absent)"><body>*</body></message>`,
      `<message> <x xmlns="n"/> <body>Hi</body> </message>`,
      `<message><x xmlns="n"><i v="1"/><i w="2"/></x></message>`,
    ]
  ) assert.ok(matches(message, pattern), pattern);
});

Deno.test("a pattern does not match when any of its parts is missing", () => {
  for (
    const pattern of [
      `<presence/>`,
      `<message xmlns="other"/>`,
      `<message to="b"/>`,
      `<message id="*"/>`,
      `<message type="(absent)"/>`,
      `<message><body>H</body></message>`,
      `<message><x/></message>`,
      `<message><x xmlns="n">*</x></message>`,
      `<message><body/><body/></message>`,
    ]
  ) assert.ok(!matches(message, pattern), pattern);
});

Deno.test("an element survives being shown and parsed", () => {
  const element = parseXml(`<iq xmlns:p="u" p:a="&quot;" xml:lang="en"><q xmlns="">&lt;</q></iq>`);
  assert.deepEqual(parseXml(showXml(element)), element);
});

Deno.test("a failed expectation shows the pattern and what did arrive", async () => {
  const inbox = new Inbox();
  inbox.add(message);
  inbox.end("the connection closed");
  await assert.rejects(inbox.take("<presence/>"), /<presence\/>.*closed.*<body>Hi/s);
  assert.throws(() => inbox.assertNone("<message/>"), /no <message\/>.*<body>Hi/s);
  await assert.rejects(inbox.takeNext("<iq/>"), /<iq\/>.*<body>Hi/s);
});
