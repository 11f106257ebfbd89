import assert from "node:assert/strict";
import { newBcrypt } from "../../actors/phpbb-hashes/schemes.ts";
import { isPassword } from "../../actors/phpbb-hashes/verify.ts";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { Mariadb } from "../databases/mariadb.ts";
import { testForum } from "../phpbb/forum.ts";
import { testSilence } from "../phpbb/silence.ts";
import { runCommand } from "../support/mod.ts";

const forum = testForum("MariaDB", async () => {
  const server = await Mariadb.launch();
  const { port, password } = server;
  const sql = { driver: "MySQL", host: "127.0.0.1", database: "forum", username: "forum" };
  return Object.assign(server, { sql: { ...sql, port, password } });
});

testSilence("MariaDB", forum);

/** `$typed` is the password, and `$p` what a phpBB form makes of it. */
async function php(expression: string, typed: string): Promise<string> {
  await ensurePackages(["php-cli"]);
  const program = `$typed = $argv[1]; $p = htmlspecialchars(trim($typed), ENT_COMPAT); $s = "NaCl";
    echo ${expression};`;
  const { code, stdout, stderr } = await runCommand(["php", "-r", program, "--", typed]);
  assert.equal(code, 0, stdout + stderr);
  return stdout;
}

Deno.test("hashes made by PHP log in", async () => {
  const cases = [
    ["password_hash($p, PASSWORD_ARGON2ID)", ` a&b<c>"d' é `],
    ["password_hash($p, PASSWORD_ARGON2I, ['threads' => 2])", "plum"],
    ["password_hash($p, PASSWORD_BCRYPT)", "é".repeat(50)],
    ["password_hash($typed, PASSWORD_BCRYPT)", "as <typed>"],
    ["md5($p)", "a&b"],
  ];
  for (const [index, [expression, typed]] of cases.entries()) {
    await forum.addUser(`php${index}`, { hash: await php(expression, typed) });
    assert.equal(await forum.logIn(`php${index}`, typed), `php${index}@localhost`, expression);
    assert.equal(await forum.logIn(`php${index}`, `x${typed}`), "not-authorized", expression);
  }
  const ours = await newBcrypt("a&amp;é");
  assert.equal(await php(`password_verify($p, '${ours}')`, "a&é"), "1");
});

Deno.test("the hashes of converted boards agree with PHP's", async () => {
  const typed = `it's <€é>`;
  const check = async (expression: string, password: string) => {
    const hash = `$CP$${await php(expression, typed)}`;
    return await isPassword(password, { hash, salt: "NaCl", loginName: "Ann" });
  };
  const once = "$h = password_hash($p, PASSWORD_BCRYPT, ['cost' => 4])";
  for (
    const expression of [
      "md5($p)",
      "md5(addslashes($typed))",
      "md5(iconv('UTF-8', 'CP1252', addslashes($typed)))",
      "md5(md5($s) . md5($p))",
      "md5(md5($p) . $s)",
      "sha1($p)",
      "sha1('ann' . $p)",
      "sha1($s . sha1($s . sha1($p)))",
      "sha1(sha1($p) . $s)",
      "hash('sha256', hash('sha256', $p) . $s)",
      `crypt(${once}, $h)`,
    ]
  ) assert.deepEqual([await check(expression, typed), await check(expression, "x")], [true, false]);
  assert.equal(await check(once, typed), false);
});
