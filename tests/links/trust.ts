import "reflect-metadata";
import { Extension, X509CertificateGenerator } from "@peculiar/x509";
import assert from "node:assert/strict";
import { Certificate } from "../../router/links/certificate.ts";
import { Trust } from "../../router/links/trust.ts";
import { Authority } from "../support/authority.ts";
import { authority, root, stranger } from "./world.ts";

const FAR = "far.example";
const trust = new Trust([new Certificate(root.pem)]);

async function flawOf(issued, domain = FAR, direction = "in") {
  const chain = (await issued).cert.split(/(?=-----BEGIN)/);
  return trust.flawOf(chain, domain, direction) ?? "none";
}

function der(tag: number, ...parts): number[] {
  const content = parts.flatMap((part) =>
    typeof part === "string" ? [...new TextEncoder().encode(part)] : part
  );
  return [tag, content.length, ...content];
}

function extension(id: string, value: number[]) {
  return { extensions: [new Extension(id, true, Uint8Array.from(value))] };
}

/** With the XmppAddr (5) or the SRV-ID (7) as its only name. */
function withOtherName(kind: number, value: string) {
  const type = der(6, [0x2b, 6, 1, 5, 5, 7, 8, kind]);
  const name = der(0xa0, type, der(0xa0, der(kind === 5 ? 0x0c : 0x16, value)));
  return authority.issue([], extension("2.5.29.17", der(0x30, name)));
}

Deno.test("a certificate proves only the names that it holds", async () => {
  const wild = authority.issue([`*.${FAR}`, "*.example", "xn--bcher-kva.example", "::1"]);
  for (const domain of [`rooms.${FAR}`, "bücher.example", "[::1]"]) {
    assert.equal(await flawOf(wild, domain), "none", domain);
  }
  for (const domain of [FAR, `a.b.${FAR}`, "127.0.0.1"]) {
    assert.match(await flawOf(wild, domain), /is not for/, domain);
  }
  assert.match(await flawOf(authority.issue([]), "nameless"), /is not for/);
  assert.equal(await flawOf(withOtherName(5, FAR)), "none");
  assert.equal(await flawOf(withOtherName(7, `_xmpp-server.${FAR}`)), "none");
  assert.match(await flawOf(withOtherName(7, `_imap.${FAR}`)), /is not for/);
});

Deno.test("a certificate must be current, strong, understood and meant for servers", async () => {
  for (
    const [terms, direction, flaw] of [
      [{ purposes: ["serverAuth"] }, "in", /none/],
      [{ purposes: ["clientAuth"] }, "in", /none/],
      [{ purposes: ["clientAuth"] }, "out", /not meant for servers/],
      [{ purposes: ["codeSigning"] }, "in", /not meant for servers/],
      [{ days: [-9, -1] }, "in", /has expired/],
      [{ days: [1, 9] }, "in", /not valid yet/],
      [{ hash: "SHA-1" }, "in", /weak signature/],
      [extension("1.2.3.4", [5, 0]), "in", /unknown critical extension 1.2.3.4/],
    ]
  ) assert.match(await flawOf(authority.issue([FAR], terms), FAR, direction), flaw);
  assert.match(trust.flawOf([new Uint8Array(9)], FAR, "in"), /cannot be read/);
});

Deno.test("a short RSA key and RSA-PSS are refused", async () => {
  const size = { modulusLength: 1024, publicExponent: Uint8Array.of(1, 0, 1), hash: "SHA-256" };
  for (const [name, flaw] of [["RSASSA-PKCS1-v1_5", /weak key/], ["RSA-PSS", /weak signature/]]) {
    const keys = await crypto.subtle.generateKey({ name, ...size }, true, ["sign", "verify"]);
    const signingAlgorithm = { name, hash: size.hash, saltLength: 32 };
    const made = await X509CertificateGenerator.createSelfSigned({ keys, signingAlgorithm });
    assert.match(new Certificate(made.toString("pem")).flaw("in") ?? "none", flaw);
  }
});

Deno.test("every link of the chain must hold", async () => {
  const subtree = (kind, name) => der(0x30, der(kind, der(0x30, der(0x82, name))));
  const constrained = (kind, name) =>
    root.delegate("Narrow", extension("2.5.29.30", subtree(kind, name)));
  const last = await root.delegate("Last", { depth: 0 });
  for (
    const [issuer, flaw] of [
      [last, /none/],
      [last.delegate("Too deep"), /not signed by a trusted/],
      [stranger, /not signed by a trusted/],
      [Authority.create("Test root"), /not signed by a trusted/],
      [root.delegate("No authority", { ca: false }), /not signed by a trusted/],
      [root.delegate("Old", { days: [-9, -1] }), /issuer that has expired/],
      [constrained(0xa0, "example"), /none/],
      [constrained(0xa0, "ar.example"), /not signed by a trusted/],
      [constrained(0xa1, FAR), /not signed by a trusted/],
    ]
  ) assert.match(await flawOf((await issuer).issue([FAR])), flaw);
});
