import assert from "node:assert/strict";
import { runProgram } from "../../cli/program.ts";
import { VERSION } from "../../cli/version.ts";

const json = { name: "json", description: "JSON" };
const commands = {
  "trail": {
    description: "Show the trail",
    arguments: [{ name: "who", description: "", optional: true }],
    flags: [json, { name: "global", description: "", negatable: true }],
  },
  "trail export": {
    description: "Export it",
    arguments: [{ name: "files", description: "", variadic: true }],
    flags: [json, { name: "max-age", description: "", value: "time" }],
  },
  "key set": { description: "Set", arguments: [{ name: "key", description: "", secret: true }] },
};

async function run(line, typed?) {
  const result = { code: -1, stdout: "", stderr: "", words: "", input: {}, file: undefined };
  result.code = await runProgram(line.split(" ").filter(Boolean), {
    source: { directory: "/", features: [{ name: "trail", summary: "", module: "", commands }] },
    columns: 80,
    output: (stream, text) => result[stream] += `${text}\n`,
    readSecret: () => Promise.resolve(typed),
    submit({ words, input }, { file }) {
      Object.assign(result, { words, input, file });
      return Promise.resolve(7);
    },
  });
  return result;
}

Deno.test("a command may have both arguments and subcommands", async () => {
  const parent = await run("trail ann --no-global --json");
  assert.deepEqual([parent.code, parent.words], [7, "trail"]);
  assert.deepEqual(parent.input.args, { who: "ann" });
  assert.deepEqual(parent.input.flags, { json: true, global: false });
  assert.deepEqual((await run("trail")).input.flags, {});
  const child = await run("trail export a b --json --max-age 2h");
  assert.deepEqual([child.words, child.input.rest], ["trail export", ["a", "b"]]);
  assert.deepEqual(child.input.flags, { "json": true, "max-age": "2h" });
});

Deno.test("--config works anywhere", async () => {
  for (
    const line of [
      "--config x key set k",
      "key --config x set k",
      "key set --config=x k",
      "key set k --config x",
      "trail ann --config x",
      "--config x actors restart web",
    ]
  ) assert.equal((await run(line)).file, "x", line);
});

Deno.test("a secret comes from the argument, its flag or the user, and is never a flag", async () => {
  for (
    const result of [
      await run("key set k"),
      await run("key set --key k"),
      await run("key set", "k"),
    ]
  ) {
    assert.deepEqual([result.input.args, result.input.flags], [{ key: "k" }, {}]);
  }
});

Deno.test("a bad command line exits with 2 and runs nothing", async () => {
  for (
    const line of ["", "key", "trial", "key set", "key set a --key b", "trail a b", "trail --jsn"]
  ) {
    const { code, stdout, stderr, words } = await run(line);
    assert.deepEqual([code, stdout, words], [2, "", ""], line);
    assert.notEqual(stderr, "");
  }
  assert.match((await run("relod")).stderr, /Did you mean reload/);
});

Deno.test("help lists local and declared commands", async () => {
  const { code, stdout } = await run("--help");
  assert.equal(code, 0);
  for (const word of ["start", "reload", "actors", "trail", "key"]) {
    assert.match(stdout, new RegExp(`^  ${word} `, "m"));
  }
  assert.equal((await run("--version")).stdout, `${VERSION}\n`);
});
