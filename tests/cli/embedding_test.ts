import assert from "node:assert/strict";
import { feature, NOTES_NS } from "../../examples/notes/feature.ts";
import { startServer } from "../../mod.ts";
import { sharedServer } from "../support/mod.ts";

const server = sharedServer({ features: [feature], config: { notes_max_length: 10 } });
const setNote = (text) => `<iq type="set"><note xmlns="${NOTES_NS}">${text}</note></iq>`;

Deno.test("the example's third-party actor has a hook, a table, an option and a command", async () => {
  await using ann = await server.user("ann");
  await ann.iq(setNote("Buy milk"));
  await ann.iqError(setNote("Buy milk and eggs"), "not-acceptable");
  await server.restartActor("notes");
  const result = await ann.iq(`<iq type="get"><note xmlns="${NOTES_NS}"/></iq>`);
  assert.deepEqual(result.children[0].children, ["Buy milk"]);
  const shown = await server.run("notes", "show", ann.bare);
  assert.deepEqual(shown, { code: 0, stdout: "Buy milk\n", stderr: "" });
  assert.equal((await server.run("notes", "show", "nobody@localhost")).code, 1);
});

Deno.test("a second server cannot share the data directory", async () => {
  const second = startServer({ configFile: server.configFile, features: [feature] });
  await assert.rejects(second, (error) => error.constructor.name === "DataDirectoryLocked");
  assert.match((await server.run("actors")).stdout, /^storage +running/m);
});

Deno.test("a reload cannot move the data away from its lock", async () => {
  await assert.rejects(server.reload({ data_path: "elsewhere" }), /"data_path" needs a restart/);
});
