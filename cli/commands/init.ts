import { resolve } from "node:path";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { isIpLiteral, parseJid, prepareDomain } from "../../xmpp/jid.ts";
import type { LocalCommand } from "../local-command.ts";

export const init: LocalCommand = {
  description: "Write a commented config file for a domain",
  arguments: [{ name: "domain", description: "The part of users' addresses after the @" }],
  flags: [
    { name: "admin", value: "jid", description: "The admin's account (default: admin@DOMAIN)" },
    { name: "data-path", value: "folder", description: "Where data is kept (default: data)" },
  ],
  async run({ args, flags, source, warn }) {
    const domain = prepareDomain(args.domain!);
    if (!domain) {
      throw new OperatorError(`Cannot use "${args.domain}": give a domain such as example.org`);
    }
    const admin = parseJid(String(flags.admin ?? `admin@${domain}`));
    if (!admin?.local) {
      throw new OperatorError(`Cannot use "${flags.admin}": give an account such as ann@${domain}`);
    }
    const file = resolve(source.directory, source.file ?? "tercet.toml");
    const text = configText(domain, admin.bare, String(flags["data-path"] ?? "data"));
    await Deno.writeTextFile(file, text, { createNew: true }).catch((error) => {
      const exists = error instanceof Deno.errors.AlreadyExists;
      const cause = exists ? "it exists; name another with --config" : messageOf(error);
      throw new OperatorError(`Cannot write "${file}": ${cause}`);
    });
    const flag = source.file ? ` --config ${source.file}` : "";
    warn(`Wrote ${file}. Next:`);
    for (const step of [`user add ${admin.bare}`, "check", "start"]) {
      warn(`  tercet ${step}${flag}`);
    }
  },
};

function configText(domain: string, admin: string, dataPath: string): string {
  const services = isIpLiteral(domain)
    ? "An IP address gets no services, such as rooms."
    : "Each host also gets conference., pubsub., upload. and proxy. services.";
  return `# Tercet's configuration. Paths are relative to this file.
# "tercet check" tests it, and "tercet reload" applies it to the running server.

# ${services}
hosts = ["${domain}"]
admins = [${JSON.stringify(admin)}]

# The database and the uploads.
data_path = ${JSON.stringify(dataPath)}

# Holds NAME.crt and NAME.key, or certbot's NAME/fullchain.pem and NAME/privkey.pem.
certificates = "certs"

# An empty list turns a listener off. Without s2s_ports, no other server is reached.
c2s_ports = [5222]
c2s_direct_tls_ports = [5223]
s2s_ports = [5269]

# Web logs, uploads and WebSocket. Put a reverse proxy with TLS in front, or set https_ports.
http_ports = [5280]
http_interfaces = ["127.0.0.1"]
http_external_url = "https://${domain}/"

# While this is false, accounts come from "tercet user add" and "tercet invite".
allow_registration = false

# A new room outlives its last occupant. Its owner decides whether it is listed, and on the web.
muc_room_default_persistent = true
muc_room_default_public = false

# How long history is kept, as in "1w" or "1y".
archive_expires_after = "never"
muc_log_expires_after = "never"

# Rules against spam, in the language of Prosody's mod_firewall.
# firewall_scripts = ["rules.pfw"]

# Options for one host or service go last, under its name.
# [host."conference.${domain}"]
# restrict_room_creation = "local"
# modules_enabled = ["pastebin"]  # Moves long room messages to a web page.
`;
}
