import { sharedServer } from "../support/mod.ts";
import { probe } from "./probe/feature.ts";

/** A host with small quotas, and with the other choice for each option. */
export const TIGHT = "tight.localhost";

export const server = sharedServer({
  features: [probe],
  config: {
    hosts: ["localhost", TIGHT],
    pastebin_trigger: "!paste",
    pastebin_ignore: "[keep]",
    pastebin_global_quota: 400_000,
    host: {
      "conference.localhost": { modules_enabled: ["pastebin"] },
      [TIGHT]: {
        modules_enabled: ["pastebin"],
        modules_disabled: ["archive"],
        blocklist_max_items: 2,
        spam_report_recipients: ["warden@localhost"],
        offline_message_limit: 2,
        reminders_max_pending: 2,
        reminders_max_length: 20,
        push_max_devices: 2,
        push_max_errors: 2,
        push_notification_with_body: true,
        push_notification_with_sender: true,
        push_notification_important_body: "",
        pastebin_trigger: "!paste ",
        pastebin_html_preview: false,
        pastebin_url: "https://paste.example.org/p",
        pastebin_user_quota: 8192,
      },
      [`conference.${TIGHT}`]: { pastebin_expire_after: 0.0001, pastebin_private_messages: true },
    },
  },
});

export async function online(name: string, host?: string) {
  const client = await server.user(name, { host });
  await client.goOnline();
  return client;
}

/** Makes a call, or emits an event, as another feature would. */
export async function ask(verb: "call" | "emit", { name }: { name: string }, payload: object) {
  const { stdout, stderr } = await server.run("probe", verb, name, JSON.stringify(payload));
  if (stderr) throw new Error(stderr);
  return JSON.parse(stdout);
}
