import type { Standard } from "../../actors/contract/mod.ts";

/** The standards of links to servers and components. */
export const linkStandards: readonly Standard[] = [
  { id: "RFC 7590", title: "Use of TLS in XMPP", note: "TLS 1.2 or 1.3 on every link" },
  { id: "XEP-0114", title: "Jabber Component Protocol" },
  { id: "XEP-0178", title: "SASL EXTERNAL with Certificates", note: "Between servers" },
  { id: "XEP-0185", title: "Dialback Key Generation and Validation" },
  { id: "XEP-0220", title: "Server Dialback", note: "Over TLS only" },
  { id: "XEP-0288", title: "Bidirectional Server-to-Server Connections" },
];
