import assert from "node:assert/strict";
import * as fc from "fast-check";
import ipaddr from "ipaddr.js";
import { addressKey, normalizeIp, parseNetwork } from "../../xmpp/ip.ts";
import { IpSet } from "../../xmpp/ip-set.ts";
import { check, joined } from "./support.ts";

Deno.test("an address has one spelling, and IPv6 is counted by /64", () => {
  assert.equal(normalizeIp("::FFFF:192.0.2.7"), "192.0.2.7");
  assert.equal(normalizeIp("::ffff:c000:207"), "192.0.2.7");
  assert.equal(normalizeIp("::192.0.2.7"), "::c000:207");
  assert.equal(normalizeIp("2001:0DB8:0:0:0:0:0:1"), "2001:db8::1");
  assert.equal(normalizeIp("fe80::1%eth0"), "fe80::1");
  assert.equal(normalizeIp("192.0.2.0/24"), undefined);
  assert.equal(addressKey("2001:db8:1:2:3:4:5:6"), "2001:db8:1:2::/64");
  assert.equal(addressKey("::ffff:192.0.2.7"), "192.0.2.7");
});

Deno.test("what is no network is refused", () => {
  const bad = [
    ...["", "1", "1.2.3", "010.0.0.1", "0x7f.0.0.1", "1.2.3.256", "1.2.3.4.", " 1.2.3.4"],
    ...["1.2.3.4/", "1.2.3.4/33", "1.2.3.4/-1", "1.2.3.4/8/8", "::/129", "1::2::3", ":::", "1:2"],
    ...["12345::", "00001::", "::1.2.3", "1:2:3:4:5:6:7:8:9", "1:2:3:4::5:6:7:8", "1::2:", ":1::2"],
  ];
  for (const text of bad) assert.deepEqual([text, parseNetwork(text)], [text, undefined]);
  assert.equal(new IpSet().add("example.org"), false);
  assert.throws(() => new IpSet(["example.org"]), /"example.org"/);
});

Deno.test("IPv6 is read as the URL standard reads it", () => {
  const pieces = [":", "::", "1:", "0:0:", "a:b:c:", "fFf0", "0", "1.2.3.4"];
  check(
    fc.property(joined(pieces, 7), (text) => {
      fc.pre(text.includes(":"));
      assert.equal(normalizeIp(text), URL.parse(`http://[${text}]`)?.hostname.slice(1, -1));
    }),
    2000,
  );
});

Deno.test("an address is inside if its leading bits are those of any entry of its family", () => {
  const cases = [
    [["192.0.2.7"], ["192.0.2.7", "::ffff:192.0.2.7"], ["192.0.2.6", "nonsense"]],
    [["2001:db8::1"], ["2001:db8::1"], ["2001:db8::"]],
    [["198.51.100.0/22"], ["198.51.103.255"], ["198.51.96.9", "198.51.104.9"]],
    [["203.0.113.9/25"], ["203.0.113.0", "203.0.113.100"], ["203.0.113.128"]],
    [["10.0.0.0/9", "10.1.2.0/24"], ["10.1.9.9"], ["10.128.0.0"]],
    [["10.0.0.0/12", "10.0.0.0/9", "10.0.0.0/14"], ["10.127.0.0"], ["10.128.0.0"]],
    [["32.1.0.0/16"], ["32.1.13.184"], ["2001:db8::1"]],
    [["::/0"], ["2001:db8::1"], ["192.0.2.1", "::ffff:192.0.2.1"]],
    [["::ffff:192.0.2.0/120"], ["192.0.2.9"], ["192.0.3.0"]],
  ];
  for (const [entries, inside, outside] of cases) {
    const set = new IpSet(entries);
    assert.deepEqual([...inside, ...outside].filter((ip) => set.contains(ip)), inside);
  }
});

Deno.test("the set agrees with a scan of a list, through adding and removing", () => {
  const byte = fc.constantFrom(0, 0, 1, 128, 254);
  const address = fc.constantFrom(4, 16)
    .chain((length) => fc.array(byte, { minLength: length, maxLength: length }))
    .map((bytes) => ipaddr.fromByteArray(bytes));
  const step = fc.tuple(address, fc.nat(128), fc.option(fc.nat(), { freq: 2 }), address);
  check(
    fc.property(fc.array(step, { minLength: 30, maxLength: 60 }), (steps) => {
      const set = new IpSet();
      const list: [typeof steps[0][0], number][] = [];
      const covers = ([base, bits]: typeof list[0], ip: typeof base) =>
        base.kind() === ip.kind() && ip.match(base, bits);
      for (const [base, length, removal, probe] of steps) {
        const bits = base.kind() === "ipv4" ? length % 33 : length;
        set.add(`${base}/${bits}`);
        if (!list.some((entry) => entry[1] === bits && covers(entry, base))) {
          list.push([base, bits]);
        }
        if (removal !== null) {
          assert.ok(set.remove(list.splice(removal % list.length, 1)[0].join("/")));
        }
        assert.equal(set.size, list.length);
        for (const ip of [base, probe]) {
          assert.equal(set.contains(String(ip)), list.some((entry) => covers(entry, ip)));
        }
      }
    }),
    60,
  );
});

Deno.test("a set of many blocks finds a wide entry behind narrow ones, and empties again", () => {
  const thirds = Array.from({ length: 3000 }, (_, index) => index * 7919 % 3000);
  const at = (number: number, last: number) => `10.${number >> 8}.${number & 255}.${last}`;
  const set = new IpSet(thirds.map((number) => `${at(number, 64)}/${26 + number % 7}`));
  assert.ok(
    thirds.every((number) => set.contains(at(number, 64)) && !set.contains(at(number, 200))),
  );
  set.add("10.0.0.0/8");
  assert.ok(thirds.every((number) => set.contains(at(number, 200))));
  assert.ok(thirds.every((number) => set.remove(`${at(number, 64)}/${26 + number % 7}`)));
  assert.deepEqual([set.remove("10.0.0.0/9"), set.remove("10.0.0.0/8")], [false, true]);
  assert.deepEqual([set.size, set.contains("10.0.0.64")], [0, false]);
});
