/** The commands that run in the CLI's own process, by their words. Each loads only when needed. */

import type { LocalCommand } from "./local-command.ts";

export const localCommands: Readonly<Record<string, () => Promise<LocalCommand>>> = {
  "start": async () => (await import("./commands/start.ts")).start,
  "reload": async () => (await import("./commands/reload.ts")).reload,
  "actors": async () => (await import("./commands/actors.ts")).list,
  "actors restart": async () => (await import("./commands/actors.ts")).restart,
  "cluster status": async () => (await import("./commands/cluster.ts")).status,
  "init": async () => (await import("./commands/init.ts")).init,
  "check": async () => (await import("./commands/check.ts")).check,
  "backup": async () => (await import("./commands/backup.ts")).backup,
  "restore": async () => (await import("./commands/restore.ts")).restore,
  "import prosody": async () => (await import("./commands/import.ts")).prosody,
  "import prosody-config": async () => (await import("./commands/import-config.ts")).importConfig,
  "import xep0227": async () => (await import("./commands/import.ts")).xep0227,
  "import couchdb": async () => (await import("./commands/import.ts")).couchdb,
  "export xep0227": async () => (await import("./commands/export.ts")).xep0227,
  "export couchdb": async () => (await import("./commands/export.ts")).couchdb,
  "firewall check": async () => (await import("./commands/firewall.ts")).check,
  "firewall test": async () => (await import("./commands/firewall.ts")).test,
  "firewall explain": async () => (await import("./commands/firewall.ts")).explain,
};
