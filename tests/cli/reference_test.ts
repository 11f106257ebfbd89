import assert from "node:assert/strict";
import { feature } from "../../examples/notes/feature.ts";
import { optionsPage, standardsPage } from "../../scripts/reference-pages.ts";

Deno.test("the reference pages come from the declarations", () => {
  const options = optionsPage([feature]);
  assert.match(
    options,
    /^\| `notes_max_length` \| Characters in a note \|.*\| `1000` \| host \|$/m,
  );
  assert.match(options, /^\| `c2s_ports` \|.*\| `\[5222\]` \| server \|$/m);
  const standards = [{ id: "RFC 6120", title: "XMPP Core", note: "a|b" }];
  assert.match(
    standardsPage([{ ...feature, standards }]),
    /RFC 6120.*\| router, notes \| a\\\|b \|/,
  );
});
