/** Real servers and clients to test and measure against. See docs/testing.md. */

export { writeCertificate } from "./certificate.ts";
export { ensureCondaProgram } from "./conda.ts";
export { type EjabberdOptions, startEjabberd } from "./ejabberd.ts";
export { ensurePackages } from "./packages.ts";
export { Peer, type PeerOptions } from "./peer.ts";
export { type ProsodyOptions, startProsody } from "./prosody.ts";
export { ensureNpmPackages } from "./npm.ts";
