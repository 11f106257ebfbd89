/** Tercet and one real peer, which find each other through a DNS server on loopback. */

import { join } from "node:path";
import { type Peer, startEjabberd, startProsody } from "../../../scripts/peers/mod.ts";
import { Authority, certificateFiles } from "../../support/authority.ts";
import { startDns } from "../../support/dns.ts";
import { Client, freePort, startTestServer, uniqueName } from "../../support/mod.ts";

export const HOME = "home.example";
export const PEER = "peer.example";
/** More hosts of the peer, each with the certificate that its name says. */
export const FLAWED = ["misnamed.example", "expired.example", "untrusted.example"];

export type Proof = "certificate" | "dialback";

interface Plan {
  proof: Proof;
  port: number;
  dnsPort: number;
  caFile: string;
  files: Record<string, string>;
}

const root = await Authority.create();
const authority = await root.delegate("Test intermediate");
const stranger = await Authority.create("Unknown root");

export const LAUNCHERS = {
  Prosody: ({ proof, port, dnsPort, caFile, files }: Plan) =>
    startProsody({
      host: PEER,
      dnsPort,
      files,
      modules: ["s2s_bidi", ...proof === "dialback" ? ["dialback"] : []],
      settings: {
        s2s_ports: [port],
        s2s_secure_auth: proof === "certificate",
        ssl: { cafile: caFile },
        admins: [`keeper@${PEER}`],
        ...Deno.env.get("TERCET_TEST_LOG") && { log: { debug: "*console" } },
      },
      sections: [
        `Component "lists.${PEER}" "pubsub"`,
        ...FLAWED.map((host) =>
          `VirtualHost "${host}" ssl = { certificate = "odd/${host}.crt", key = "odd/${host}.key" }`
        ),
      ].join("\n"),
    }),
  ejabberd: ({ proof, port, dnsPort, caFile, files }: Plan) =>
    startEjabberd({
      host: PEER,
      dnsPort,
      files,
      listen: [{ port, module: "ejabberd_s2s_in" }],
      modules: {
        mod_pubsub: { plugins: ["flat", "pep"] },
        ...proof === "dialback" && { mod_s2s_dialback: {} },
      },
      settings: {
        hosts: [PEER, ...FLAWED],
        certfiles: ["certs/*", "odd/*"],
        ca_file: caFile,
        outgoing_s2s_families: ["ipv4"],
        s2s_access: "all",
        s2s_use_starttls: "required",
        s2s_max_retry_delay: 1,
      },
    }),
};

export async function startNetwork(launch: (plan: Plan) => Promise<Peer>, proof: Proof) {
  await using stack = new AsyncDisposableStack();
  const [homePort, peerPort] = [freePort(), freePort()];
  // ejabberd gives an SRV target to the system's resolver, where an address causes no query.
  const target = "127.0.0.1";
  const dns = stack.use(await startDns({ [target]: { A: [target] } }));
  const publish = (port: number, names: string[]): void => {
    for (const name of names) {
      dns.records[`_xmpp-server._tcp.${name}`] = { SRV: [{ target, port }] };
    }
  };
  publish(homePort, [HOME, `conference.${HOME}`]);
  publish(peerPort, [PEER, `conference.${PEER}`, `lists.${PEER}`, ...FLAWED]);

  const issuer = proof === "certificate" ? authority : stranger;
  // This ejabberd wants clientAuth of those that connect. The peers' own are for serverAuth alone.
  const own = await issuer.issue([HOME, `*.${HOME}`], { purposes: ["serverAuth", "clientAuth"] });
  const home = stack.use(
    await startTestServer({
      config: {
        hosts: [HOME],
        admins: [`admin@${HOME}`],
        s2s_ports: [homePort],
        s2s_resolver: dns.address,
        s2s_trusted_cas: ["ca.pem"],
        s2s_allowed_networks: ["127.0.0.1"],
        s2s_secure_auth: proof === "certificate",
      },
      files: { "ca.pem": root.pem, ...certificateFiles(HOME, own) },
    }),
  );
  const files = {
    ...certificateFiles(PEER, await issuer.issue([PEER, `*.${PEER}`])),
    ...await flawedFiles(),
  };
  const caFile = join(home.directory, "ca.pem");
  const peer = stack.use(await launch({ proof, port: peerPort, dnsPort: dns.port, caFile, files }));
  const owned = stack.move();
  return { home, peer, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

/** A user of the peer, who is registered first unless `known`. */
export async function peerUser(
  peer: Peer,
  { name = uniqueName("zoe"), host = PEER, known = false } = {},
): Promise<Client> {
  const stream = await peer.connect({ host, tls: { rejectUnauthorized: false } });
  await stream.secure();
  if (!known) await stream.register(name, "secret");
  await stream.authenticate(name, "secret");
  const home = { login: () => peerUser(peer, { name, host, known: true }), settle: async () => {} };
  return new Client(home, stream, await stream.bind("desk"), "secret");
}

async function flawedFiles(): Promise<Record<string, string>> {
  const [misnamed, expired, untrusted] = FLAWED;
  const issued = {
    [misnamed]: await authority.issue(["elsewhere.example"]),
    [expired]: await authority.issue([expired], { days: [-9, -1] }),
    [untrusted]: await stranger.issue([untrusted]),
  };
  return Object.fromEntries(
    Object.entries(issued).flatMap(([host, { cert, key }]) => [
      [`odd/${host}.crt`, cert],
      [`odd/${host}.key`, key],
    ]),
  );
}
