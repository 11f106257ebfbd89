import assert from "node:assert/strict";
import { folderOf } from "../moving/folder.ts";
import { TERCET } from "../support/command.ts";
import { runCommand } from "../support/mod.ts";

const NOW = Math.floor(Date.now() / 1000) - 60;

function messages(count: number): string {
  return Array.from(
    { length: count },
    (_, n) =>
      `item({ name = "message"; key = "id${n}"; when = ${NOW}; attr = { type = "chat";
      from = "zoe@localhost/x" }; { name = "body"; attr = {}; "Text ${n}" } });\n`,
  ).join("");
}

Deno.test("an import that is killed and run again leaves each record once", async () => {
  using folder = folderOf({
    "tercet.toml": `hosts = ["localhost"]`,
    "old/localhost/accounts/ann.dat": `return { password = "secret" };`,
    "old/localhost/accounts/bob.dat": `return { password = "secret" };`,
    "old/localhost/offline/ann.list": messages(3),
    "old/localhost/archive/ann.list": messages(700),
  });
  const cwd = folder.path;
  const tercet = async (...argv: string[]) => {
    const { code, stdout, stderr } = await runCommand([...TERCET, ...argv, "--json"], { cwd });
    assert.equal(code, 0, stderr);
    return JSON.parse(stdout);
  };

  // A pipe holds the import up at Bob's archive, when only a part of Ann's is stored.
  const pipe = `${cwd}/old/localhost/archive/bob.list`;
  await runCommand(["mkfifo", pipe]);
  const [program, ...args] = [...TERCET, "import", "prosody", "old"];
  const doomed = new Deno.Command(program, { args, cwd, stdout: "null", stderr: "null" }).spawn();
  using _writer = await Deno.open(pipe, { write: true });
  doomed.kill("SIGKILL");
  await doomed.status;
  Deno.removeSync(pipe);
  Deno.writeTextFileSync(pipe, messages(5));

  const counts = { "accounts": 2, "offline messages": 3, "archived messages": 705 };
  assert.equal((await tercet("export", "xep0227", "part.xml")).counts["archived messages"], 500);
  assert.deepEqual(await tercet("import", "prosody", "old"), { counts, skipped: [] });
  assert.deepEqual(await tercet("export", "xep0227", "all.xml"), { counts, skipped: [] });
});
