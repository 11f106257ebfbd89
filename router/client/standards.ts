import type { Standard } from "../../actors/contract/mod.ts";

/** The standards of client streams. */
export const clientStandards: readonly Standard[] = [
  { id: "RFC 6120", title: "XMPP Core" },
  { id: "RFC 7395", title: "XMPP over WebSocket" },
  { id: "RFC 7622", title: "XMPP Address Format" },
  { id: "RFC 5802", title: "SCRAM-SHA-1" },
  { id: "RFC 7677", title: "SCRAM-SHA-256" },
  { id: "XEP-0124", title: "BOSH" },
  { id: "XEP-0206", title: "XMPP over BOSH" },
  { id: "XEP-0198", title: "Stream Management", note: "With resumption" },
  { id: "XEP-0352", title: "Client State Indication" },
  { id: "XEP-0386", title: "Bind 2", note: "No archive metadata; offline messages are still sent" },
  { id: "XEP-0388", title: "Extensible SASL Profile" },
  { id: "XEP-0440", title: "SASL Channel-Binding Type Capability", note: "tls-server-end-point" },
  { id: "XEP-0368", title: "SRV records for XMPP over TLS", note: "Direct TLS" },
];
