import assert from "node:assert/strict";
import * as fc from "fast-check";
import { LONGEST_HANDSHAKE, parseGreeting, parseRequest } from "../../actors/proxy/socks.ts";

const hash = new TextEncoder().encode("0123456789abcdef".repeat(3).slice(0, 40));

Deno.test("the SOCKS parser decides within its bound, however the bytes are cut", () => {
  const valid = [Uint8Array.of(5, 2, 1, 0), Uint8Array.of(5, 1, 0, 3, 40, ...hash, 0, 0)];
  assert.deepEqual([parseGreeting(valid[0]).kind, parseRequest(valid[1]).kind], ["done", "done"]);
  const damaged = fc.tuple(fc.constantFrom(...valid), fc.nat(46), fc.nat(255))
    .map(([bytes, at, value]) => bytes.with(at % bytes.length, value));
  fc.assert(
    fc.property(fc.oneof(damaged, fc.uint8Array()), (start) => {
      const bytes = Uint8Array.of(...start, ...new Uint8Array(LONGEST_HANDSHAKE));
      for (const parse of [parseGreeting, parseRequest]) {
        const whole = parse(bytes);
        assert.notEqual(whole.kind, "incomplete");
        for (let length = 0; length <= start.length; length++) {
          const part = parse(bytes.subarray(0, length));
          if (part.kind !== "incomplete") assert.deepEqual(part, whole);
        }
      }
    }),
    { seed: 65, numRuns: 200 },
  );
});
