/** Which logins are recorded. */

import { put } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { LruMap } from "../lib/lru.ts";
import type { AuditContext } from "./feature.ts";
import type { AuditReport } from "./messages.ts";
import type { Recorder } from "./recorder.ts";
import { knownClients } from "./tables.ts";

const CLIENTS_PER_ACCOUNT = 100;
const LONGEST_CLIENT_TEXT = 128;
const TOKEN_MECHANISM = /^HT-/;

/** What a device says of itself in a SASL2 login. */
interface Client {
  readonly id: string;
  readonly software?: string;
  readonly device?: string;
}

interface Login {
  readonly success: boolean;
  readonly host: string;
  readonly jid?: string;
  readonly ip: string;
  readonly connection: string;
  readonly mechanism: string;
  readonly client?: Client;
}

export class Logins {
  /** When each outcome of a user and address was last recorded. */
  #recorded = new LruMap<string, number>(0);
  readonly #accounts = new KeyedQueue();

  constructor(private readonly context: AuditContext, private readonly recorder: Recorder) {}

  async attempted(login: Login): Promise<void> {
    const { success, host, jid, ip, connection, mechanism } = login;
    const client = login.client && shortened(login.client);
    const report: AuditReport = {
      type: success ? "authentication-success" : "authentication-failure",
      source: "audit_auth",
      host,
      user: jid,
      ip,
      session: { id: connection, type: "c2s", client: client?.id },
      details: { mechanism },
    };
    if (this.#isWanted(login)) await this.recorder.record(report);
    if (!success || jid === undefined || !client) return;
    if (!await this.#accounts.run(jid, () => this.#meet(jid, client.id))) return;
    const { software, device } = client;
    const note = [software, device].filter(Boolean).join(" on ") || undefined;
    await this.recorder.record({
      ...report,
      type: "new-client",
      note,
      details: { software, device },
    });
  }

  #isWanted({ success, host, jid, ip, mechanism }: Login): boolean {
    const options = this.context.options();
    if (success && options.audit_auth_passwords_only && TOKEN_MECHANISM.test(mechanism)) {
      return false;
    }
    const timeout = success
      ? options.audit_auth_repeat_success_timeout
      : options.audit_auth_repeat_failure_timeout;
    if (timeout === undefined) return true;
    if (this.#recorded.limit !== options.audit_auth_cache_size) {
      this.#recorded = new LruMap(options.audit_auth_cache_size);
    }
    const key = `${success} ${ip} ${jid ?? host}`;
    const last = this.#recorded.get(key);
    if (last !== undefined && performance.now() - last < timeout) return false;
    this.#recorded.set(key, performance.now());
    return true;
  }

  /** Remembers a device, and resolves with whether it is new. */
  async #meet(jid: string, id: string): Promise<boolean> {
    const { store } = this.context;
    const known = await store.get(knownClients, [jid]) ?? [];
    if (known.includes(id)) return false;
    await store.commit([put(knownClients, [jid], [id, ...known].slice(0, CLIENTS_PER_ACCOUNT))]);
    return true;
  }
}

function shortened({ id, software, device }: Client): Client {
  return {
    id: id.slice(0, LONGEST_CLIENT_TEXT),
    software: software?.slice(0, LONGEST_CLIENT_TEXT),
    device: device?.slice(0, LONGEST_CLIENT_TEXT),
  };
}
