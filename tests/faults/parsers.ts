import assert from "node:assert/strict";
import { OperatorError } from "../../actors/contract/mod.ts";
import { MAX_BLOCK_DEPTH } from "../../actors/lib/braces.ts";
import { renderTemplate } from "../../actors/lib/template.ts";
import * as pages from "../../routes/muc-log/template.ts";
import { compile } from "./fuzz/firewall.ts";
import { fuzz, withoutHanging } from "./fuzz/fuzzer.ts";
import { targets } from "./fuzz/mod.ts";
import { Random } from "./random.ts";

const INPUTS = 400;

for (const [name, target] of Object.entries(targets)) {
  Deno.test(`generated input neither crashes nor hangs the parser: ${name}`, async () => {
    const { accepted } = await fuzz(target, new Random(1), INPUTS);
    assert.ok(accepted > target.samples.length, "No mutation got past the first checks");
  });
}

Deno.test("a broken firewall expression with many namespaces is refused at once", () => {
  const script = `LOG=$<${"{urn:a}x/".repeat(60)}|>`;
  assert.throws(() => withoutHanging(() => compile(script)), OperatorError);
});

Deno.test("templates take unclosed and deeply nested blocks in their stride", () => {
  const values = { a: "A" };
  const renderers = [
    (text) => renderTemplate(text, values),
    (text) => pages.renderTemplate(pages.parseTemplate(text), values, {}),
  ];
  const nested = (depth) => `${"{a&".repeat(depth)}x${"}".repeat(depth)}`;
  const unclosed = "{".repeat(200_000);
  for (const render of renderers) {
    assert.equal(withoutHanging(() => render(`${unclosed}{a}`)), `${unclosed}A`);
    assert.equal(render(nested(MAX_BLOCK_DEPTH)), "x");
    assert.equal(withoutHanging(() => render(nested(MAX_BLOCK_DEPTH + 5000))), nested(5000));
  }
});
