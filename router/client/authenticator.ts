import {
  checkPassword,
  loginAttempted,
  messageOf,
  scramCredentials,
  scramHashes,
} from "../../actors/contract/mod.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import type { Mechanism, SaslCondition, SaslStep } from "../../xmpp/sasl/mechanism.ts";
import { plainMechanism } from "../../xmpp/sasl/plain.ts";
import { type ScramHash, scramMechanism } from "../../xmpp/sasl/scram.ts";
import type { Peer } from "../net/networks.ts";
import type { Router } from "../router.ts";

/** How far a login has come. */
export type LoginStep =
  | { readonly kind: "challenge"; readonly data: Uint8Array }
  | { readonly kind: "success"; readonly account: Jid; readonly data?: Uint8Array }
  | { readonly kind: "failure"; readonly condition: SaslCondition; readonly text?: string };

/** The stream that logs in. */
export interface Applicant {
  readonly id: string;
  readonly host: string;
  readonly peer: Peer;
}

const STRONGEST_FIRST: readonly ScramHash[] = ["SHA-256", "SHA-1"];

/** Runs the SASL exchanges of one stream, whatever elements carry them. */
export class Authenticator {
  failures = 0;
  #hashes: readonly ScramHash[] = [];
  #exchange?: { readonly name: string; readonly mechanism: Mechanism };

  constructor(private readonly router: Router, private readonly applicant: Applicant) {}

  /** The names of the mechanisms to offer. */
  async offer(): Promise<string[]> {
    const { host } = this.applicant;
    // With the accounts out of reach, PLAIN can still tell the client to try again later.
    const usable = await this.router.runtime.call(scramHashes, { host }, host).catch(() => []);
    this.#hashes = STRONGEST_FIRST.filter((hash) => usable.some((other) => other === hash));
    return [...this.#hashes.map((hash) => `SCRAM-${hash}`), "PLAIN"];
  }

  /** Starts an exchange, in place of any earlier one. */
  async begin(name: string, initial: Uint8Array | undefined): Promise<LoginStep> {
    const hash = this.#hashes.find((offered) => name === `SCRAM-${offered}`);
    if (!hash && name !== "PLAIN") return this.refuse("invalid-mechanism");
    this.#exchange = { name, mechanism: hash ? this.#scram(hash) : this.#plain() };
    return initial ? await this.respond(initial) : { kind: "challenge", data: new Uint8Array() };
  }

  async respond(data: Uint8Array): Promise<LoginStep> {
    const { clients: { guard }, log } = this.router;
    const { peer } = this.applicant;
    if (!this.#exchange) return this.refuse("malformed-request");
    if (!guard.admit(peer)) {
      return this.refuse("temporary-auth-failure", "Too many failed logins from your address");
    }
    const { name, mechanism } = this.#exchange;
    let step: SaslStep;
    try {
      step = await mechanism.step(data);
    } catch (error) {
      guard.forgive(peer);
      log.warn("Cannot check a login", { ip: peer.ip, error: messageOf(error) });
      return this.refuse("temporary-auth-failure");
    }
    if (step.kind !== "failure") guard.forgive(peer);
    return step.kind === "challenge" ? step : this.#conclude(name, step);
  }

  /** Ends the exchange as a failure. */
  refuse(condition: SaslCondition, text?: string): LoginStep {
    this.#exchange = undefined;
    this.failures++;
    return { kind: "failure", condition, text };
  }

  #conclude(mechanism: string, step: Exclude<SaslStep, { kind: "challenge" }>): LoginStep {
    if (step.kind === "failure") {
      const claimed = step.username && parseJid(`${step.username}@${this.applicant.host}`);
      const isLocal = claimed && claimed.domain === this.applicant.host;
      this.#report(false, mechanism, isLocal ? claimed.bare : undefined);
      return this.refuse(step.condition);
    }
    const account = parseJid(step.jid);
    if (!account || (step.authzid && parseJid(step.authzid)?.full !== account.full)) {
      this.#report(false, mechanism, account?.bare);
      return this.refuse("invalid-authzid");
    }
    this.#exchange = undefined;
    this.#report(true, mechanism, account.bare);
    return { kind: "success", account, data: step.data };
  }

  #report(success: boolean, mechanism: string, jid: string | undefined): void {
    const { id: connection, host, peer: { ip } } = this.applicant;
    const { log, runtime } = this.router;
    // People type their password as their name by mistake, so a failure logs no name.
    if (success) log.info("Login", { jid, ip, mechanism });
    else log.info("Login failed", { host, ip, mechanism });
    void runtime.emit(loginAttempted, { success, host, jid, ip, connection, mechanism });
  }

  #plain(): Mechanism {
    const { host, peer: { ip } } = this.applicant;
    return plainMechanism((username, password) =>
      this.router.runtime.call(checkPassword, { host, username, ip, password }, host)
    );
  }

  /** A client can hold an exchange open, so the credentials are looked up again at its end. */
  #scram(hash: ScramHash): Mechanism {
    const { host, peer: { ip } } = this.applicant;
    const lookUp = (username: string) =>
      this.router.runtime.call(scramCredentials, { host, username, ip, hash }, host);
    let first = { username: "", storedKey: "" };
    const scram = scramMechanism(hash, async (username) => {
      const found = await lookUp(username);
      first = { username, storedKey: found.credentials.storedKey };
      return found;
    });
    return {
      async step(data) {
        const step = await scram.step(data);
        if (step.kind !== "success") return step;
        const { jid, credentials } = await lookUp(first.username);
        if (jid === step.jid && credentials.storedKey === first.storedKey) return step;
        return { kind: "failure", condition: "not-authorized", username: first.username };
      },
    };
  }
}
