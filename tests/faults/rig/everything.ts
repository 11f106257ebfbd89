/** A configuration that turns every feature on, with nothing to reach outside the server. */

import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { freePort } from "../../support/mod.ts";
import type { ConfigInput } from "../../support/site.ts";

/** The firewall drops every message that has this word. */
export const FORBIDDEN = "contraband";
export const FORUM_HOST = "forum.localhost";
export const FORUM_PASSWORD = "plum tree 42";

export function everything(config: ConfigInput = {}) {
  return {
    config: {
      hosts: ["localhost", FORUM_HOST],
      modules_enabled: ["flash_policy"],
      firewall_scripts: ["rules.pfw"],
      anti_spam_block_strings: ["cheap pills"],
      dnsbls: ["@listed.txt"],
      turn_external_secret: "not a secret",
      proxy65_ports: [freePort()],
      max_archive_query_results: 1000,
      offline_message_limit: 1_000_000,
      offline_size_limit: 1_000_000_000,
      reminders_max_pending: 10_000,
      pastebin_user_quota: 1_000_000_000,
      host: {
        "conference.localhost": { modules_enabled: ["pastebin"] },
        [FORUM_HOST]: {
          authentication: "phpbb3",
          allow_registration: false,
          sql: { database: "../forum.sqlite" },
        },
      },
      ...config,
    },
    files: {
      "rules.pfw": `KIND: message\nINSPECT: body#/=${FORBIDDEN}\nDROP.\n`,
      "listed.txt": "192.0.2.0/24\n",
      "forum.sqlite": forumDatabase(),
    },
  };
}

/** A forum whose one member is `member`. */
function forumDatabase(): Uint8Array {
  const folder = Deno.makeTempDirSync({ prefix: "tercet-forum-" });
  try {
    const database = new DatabaseSync(join(folder, "forum.sqlite"));
    database.exec(`
      CREATE TABLE phpbb_users (user_id int, user_type int, username text, username_clean text,
        user_password text, user_email text);
      CREATE TABLE phpbb_banlist (ban_userid int, ban_email text, ban_ip text, ban_end int,
        ban_exclude int);
      CREATE TABLE phpbb_config (config_name text, config_value text);
      INSERT INTO phpbb_users VALUES
        (2, 0, 'member', 'member', 'f9dec4226176c3f9e78055978a992d4f', 'member@forum.localhost')`);
    database.close();
    return Deno.readFileSync(join(folder, "forum.sqlite"));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
