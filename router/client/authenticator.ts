import {
  checkPassword,
  loginAttempted,
  messageOf,
  scramCredentials,
  scramHashes,
  type UserAgent,
} from "../../actors/contract/mod.ts";
import { checkToken, credentialStamp } from "../../actors/contract/stream-messages.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { HT_END_POINT, HT_UNBOUND, parseTokenLogin } from "../../xmpp/sasl/hashed-token.ts";
import type { Mechanism, SaslCondition, SaslStep } from "../../xmpp/sasl/mechanism.ts";
import { plainMechanism } from "../../xmpp/sasl/plain.ts";
import { type ScramHash, scramMechanism } from "../../xmpp/sasl/scram.ts";
import type { Peer } from "../net/networks.ts";
import type { Router } from "../router.ts";
import { isAnswered } from "./features-of.ts";

/** How far a login has come. */
export type LoginStep =
  | { readonly kind: "challenge"; readonly data: Uint8Array }
  | {
    readonly kind: "success";
    readonly account: Jid;
    readonly data?: Uint8Array;
    /** The mechanism of a token that is due to be replaced. */
    readonly renew?: string;
  }
  | { readonly kind: "failure"; readonly condition: SaslCondition; readonly text?: string };

/** The stream that logs in. */
export interface Applicant {
  readonly id: string;
  readonly host: string;
  readonly peer: Peer;
  /** Who its header said it is. */
  readonly from?: Jid;
  /** The channel binding data of its connection. */
  readonly endPoint?: Uint8Array;
}

/** What SASL2 adds to the start of an exchange. */
export interface Extras {
  readonly client?: UserAgent;
  /** The token that it logs in with is not to work again. */
  readonly invalidate: boolean;
}

const STRONGEST_FIRST: readonly ScramHash[] = ["SHA-256", "SHA-1"];

/** Runs the SASL exchanges of one stream, whatever elements carry them. */
export class Authenticator {
  failures = 0;
  /** The names of the mechanisms to offer, strongest first. */
  mechanisms: readonly string[] = [];
  /** Those for logging in with a token, which only SASL2 can carry. */
  tokenMechanisms: readonly string[] = [];
  #exchange?: { readonly name: string; readonly mechanism: Mechanism };
  #extras?: Extras;
  #renew?: string;

  constructor(private readonly router: Router, private readonly applicant: Applicant) {}

  get bindsChannel(): boolean {
    return this.mechanisms[0].endsWith("-PLUS");
  }

  /** Finds out which mechanisms to offer. */
  async prepare(): Promise<void> {
    const { host, endPoint } = this.applicant;
    const { runtime, layout } = this.router;
    // With the accounts out of reach, PLAIN can still tell the client to try again later.
    const usable = await runtime.call(scramHashes, { host }, host).catch(() => []);
    const scram = STRONGEST_FIRST.filter((hash) => usable.some((other) => other === hash))
      .map((hash) => `SCRAM-${hash}`);
    this.mechanisms = [...endPoint ? scram.map((name) => `${name}-PLUS`) : [], ...scram, "PLAIN"];
    if (isAnswered(layout, checkToken, host) && isAnswered(layout, credentialStamp, host)) {
      this.tokenMechanisms = this.bindsChannel ? [HT_END_POINT, HT_UNBOUND] : [HT_UNBOUND];
    }
  }

  /** Starts an exchange, in place of any earlier one. */
  async begin(name: string, initial: Uint8Array | undefined, extras?: Extras): Promise<LoginStep> {
    const mechanism = this.#mechanism(name, extras);
    if (!mechanism) return this.refuse("invalid-mechanism");
    this.#extras = extras;
    this.#renew = undefined;
    this.#exchange = { name, mechanism };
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
    if (step.kind === "failure" && step.unbindable) {
      // Some clients try each mechanism in turn with a binding that we lack. That guesses nothing.
      guard.forgive(peer);
      this.#exchange = undefined;
      return { kind: "failure", condition: step.condition };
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
    // In SASL2, an identity that the client names must also be the one in its header.
    const named = step.authzid ? [step.authzid, this.#extras && this.applicant.from?.bare] : [];
    if (!account || named.some((name) => name && parseJid(name)?.full !== account.full)) {
      this.#report(false, mechanism, account?.bare);
      return this.refuse("invalid-authzid");
    }
    this.#exchange = undefined;
    this.#report(true, mechanism, account.bare);
    return { kind: "success", account, data: step.data, renew: this.#renew };
  }

  #report(success: boolean, mechanism: string, jid: string | undefined): void {
    const { id: connection, host, peer: { ip } } = this.applicant;
    const { log, runtime } = this.router;
    // People type their password as their name by mistake, so a failure logs no name.
    if (success) log.info("Login", { jid, ip, mechanism });
    else log.info("Login failed", { host, ip, mechanism });
    const client = this.#extras?.client;
    void runtime.emit(loginAttempted, { success, host, jid, ip, connection, mechanism, client });
  }

  #mechanism(name: string, extras: Extras | undefined): Mechanism | undefined {
    if (extras && this.tokenMechanisms.includes(name)) return this.#token(name, extras);
    if (!this.mechanisms.includes(name)) return undefined;
    const hash = STRONGEST_FIRST.find((hash) => name.startsWith(`SCRAM-${hash}`));
    return hash ? this.#scram(hash, name.endsWith("-PLUS")) : this.#plain();
  }

  #token(mechanism: string, { client, invalidate }: Extras): Mechanism {
    const { host, peer: { ip }, endPoint } = this.applicant;
    const binding = mechanism === HT_END_POINT && endPoint ? endPoint : new Uint8Array();
    return {
      step: async (data) => {
        const login = parseTokenLogin(data);
        if (!login || !client) return { kind: "failure", condition: "malformed-request" };
        const request = { ...login, host, ip, client: client.id, mechanism, binding, invalidate };
        const answer = await this.router.runtime.call(checkToken, request, host);
        if ("refusal" in answer) {
          return { kind: "failure", condition: answer.refusal, username: login.username };
        }
        if (answer.renew) this.#renew = mechanism;
        return { kind: "success", jid: answer.jid, data: answer.serverProof };
      },
    };
  }

  #plain(): Mechanism {
    const { host, peer: { ip } } = this.applicant;
    return plainMechanism((username, password) =>
      this.router.runtime.call(checkPassword, { host, username, ip, password }, host)
    );
  }

  /** A client can hold an exchange open, so the credentials are looked up again at its end. */
  #scram(hash: ScramHash, plus: boolean): Mechanism {
    const { host, peer: { ip }, endPoint } = this.applicant;
    const lookUp = (username: string) =>
      this.router.runtime.call(scramCredentials, { host, username, ip, hash }, host);
    let first = { username: "", storedKey: "" };
    const scram = scramMechanism(hash, async (username) => {
      const found = await lookUp(username);
      first = { username, storedKey: found.credentials.storedKey };
      return found;
    }, { plus, offered: this.bindsChannel, endPoint });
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
