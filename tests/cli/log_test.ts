import assert from "node:assert/strict";
import { formatJson, formatText } from "../../cli/log.ts";

const fields = { ip: "::1", nick: "a b\n\x1b[2J\u009b\u202e", count: 2 };
const record = { time: 0, level: "warn", source: "rooms", message: "Kicked", fields } as const;

Deno.test("a text line cannot be forged or steer the terminal", () => {
  assert.equal(
    formatText(record),
    String
      .raw`1970-01-01T00:00:00.000Z warn  rooms: Kicked ip=::1 nick="a b\n\u001b[2J\u009b\u202e" count=2`,
  );
});

Deno.test("a JSON line is printable, and loses nothing", () => {
  assert.match(formatJson(record), /^[ -~]+$/);
  assert.deepEqual(JSON.parse(formatJson(record)), { ...record, time: "1970-01-01T00:00:00.000Z" });
});
