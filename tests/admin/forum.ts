import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { DatabaseSync } from "node:sqlite";
import { loggedIn, server } from "./server.ts";
import { HOSTS, PASSWORD } from "./site.ts";

Deno.test("a forum's admin logs in by name and flags members, until the forum's password changes", async () => {
  const database = `${server.directory}/forum.sqlite`;
  using forum = new DatabaseSync(database);
  const hash = createHash("md5").update(PASSWORD).digest("hex");
  forum.exec(`
    CREATE TABLE phpbb_users (user_id, user_type, username, username_clean, user_password, user_email);
    CREATE TABLE phpbb_banlist (ban_userid, ban_email, ban_ip, ban_end, ban_exclude);
    INSERT INTO phpbb_users VALUES
      (2, 0, 'Ann Lee', 'ann lee', '${hash}', ''), (3, 0, 'Bo Yu', 'bo yu', '${hash}', '')`);
  const own = { authentication: "phpbb3", sql: { database }, admins: ["ann\\20lee@forum.test"] };
  await server.reload({
    hosts: ["localhost", "other.test", "forum.test"],
    host: { ...HOSTS, "forum.test": own },
  });

  const ann = await loggedIn("Ann Lee@forum.test");
  const bo = "bo\\20yu@forum.test";
  assert.ok(!(await ann.page("accounts")).includes(bo));
  assert.ok((await ann.page("accounts?q=Bo+Yu")).includes(bo));
  assert.match(
    await ann.act("add-flag", bo, { flag: "watch" }),
    /role="status".*The forum decides/s,
  );
  assert.ok((await ann.page("accounts")).includes(bo));
  assert.match(await ann.act("disable", bo), /role="alert"/);

  forum.exec(`UPDATE phpbb_users SET user_password = '${"0".repeat(32)}' WHERE user_id = 2`);
  assert.ok(!await ann.isLoggedIn());
});
