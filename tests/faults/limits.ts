import assert from "node:assert/strict";
import { PAGE, withLimits } from "../../scripts/limits.ts";

Deno.test("the table of limits agrees with the declarations", () => {
  const page = Deno.readTextFileSync(PAGE);
  assert.ok(page === withLimits(page), "It is out of date; run: deno run -A scripts/limits.ts");
  assert.match(page, /\| `c2s_stanza_size_limit` \| 262,144 \|/);
});
