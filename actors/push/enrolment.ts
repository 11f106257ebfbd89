/** The ways in which registrations come and go: a client's requests, and imports. */

import { child, type Element } from "../../xmpp/element.ts";
import { DATA_FORMS_NS } from "../../xmpp/forms.ts";
import { bareOf, domainOf, parseJid, resourceOf } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope } from "../contract/mod.ts";
import { PUSH_NS, type PushContext } from "./feature.ts";
import type { Gateways } from "./gateway.ts";
import {
  type AccountRegistrations,
  type ImportResult,
  type PushRegistration,
  vetRegistration,
} from "./messages.ts";
import type { Registry } from "./registry.ts";
import type { Device } from "./tables.ts";
import type { Ties } from "./ties.ts";

const MAX_NODE_LENGTH = 4096;
const MAX_OPTIONS_LENGTH = 16_384;
/** Apps register anew at each login. */
const ABANDONED_AFTER_MS = 30 * 86_400_000;

/** Checks registrations, and hands them to the registry. */
export class Enrolment {
  constructor(
    private readonly context: PushContext,
    private readonly registry: Registry,
    private readonly ties: Ties,
    private readonly gateways: Gateways,
  ) {}

  /** Answers `<enable/>` or `<disable/>`. */
  async answer(envelope: Envelope): Promise<void> {
    const enable = child(envelope.stanza, "enable", PUSH_NS);
    if (enable) return await this.#enable(envelope, enable);
    const { attrs: { jid: given, node } } = child(envelope.stanza, "disable", PUSH_NS)!;
    const jid = gatewayAddress("disable", given);
    await this.registry.remove(
      bareOf(envelope.from),
      (device) => device.jid === jid && (!node || device.node === node),
    );
  }

  async import(accounts: readonly AccountRegistrations[]): Promise<ImportResult> {
    const result: ImportResult = { added: 0, skipped: 0, rejected: [] };
    for (const { owner: name, registrations } of accounts) {
      const owner = parseJid(name)?.full;
      if (!owner || !await this.context.accountExists(owner)) {
        result.rejected.push(`Cannot import push devices of "${name}": there is no such account`);
        continue;
      }
      for (const registration of registrations.toSorted((a, b) => b.timestamp - a.timestamp)) {
        try {
          result[await this.#merge(owner, registration)]++;
        } catch (error) {
          if (!(error instanceof StanzaError)) throw error;
          result.rejected.push(`${error.message} (${owner})`);
        }
      }
    }
    return result;
  }

  async export(owners: readonly string[]): Promise<AccountRegistrations[]> {
    const accounts: AccountRegistrations[] = [];
    for (const owner of owners) {
      const registrations = (await this.registry.of(owner)).map(({ id: _, ...rest }) => rest);
      if (registrations.length > 0) accounts.push({ owner, registrations });
    }
    return accounts;
  }

  async #enable({ from, time, origin }: Envelope, request: Element): Promise<void> {
    const owner = bareOf(from);
    const registration = checked({
      jid: request.attrs.jid ?? "",
      node: request.attrs.node,
      options: child(request, "x", DATA_FORMS_NS),
      timestamp: time,
      resource: resourceOf(from),
    });
    if (registration.jid === from) {
      throw new StanzaError("bad-request", {
        text: 'Cannot enable push: "jid" must be a gateway\'s address, not your own',
      });
    }
    if (this.context.canCall(vetRegistration, origin.host)) {
      await this.context.call(vetRegistration, { owner, registration }, origin.host);
    }
    if (!await this.context.accountExists(owner)) throw new StanzaError("forbidden");
    const isAbandoned = (device: Device): boolean => this.#isAbandoned(owner, device);
    const device = await this.registry.add(owner, registration, isAbandoned);
    if (!device) {
      this.context.log.warn("Refused a push device beyond push_max_devices", { owner });
      throw this.#noRoom(owner, registration);
    }
    this.gateways.forgive(device.id);
    this.ties.tie({ jid: from, session: origin.id }, device.id);
  }

  /** A user cannot disable push on a phone that is gone, so it must not hold its place for ever. */
  #isAbandoned(owner: string, { id, timestamp }: Device): boolean {
    if (this.ties.isTied(owner, id)) return false;
    const isRefused = this.gateways.healthOf(id).errorsInARow > 0;
    return isRefused || Date.now() - timestamp > ABANDONED_AFTER_MS;
  }

  #noRoom(owner: string, { jid }: PushRegistration): StanzaError {
    const limit = this.context.options(domainOf(owner)).push_max_devices;
    return new StanzaError("resource-constraint", {
      text: `Cannot enable push through "${jid}": an account can have ${limit} devices`,
    });
  }

  async #merge(owner: string, registration: PushRegistration): Promise<"added" | "skipped"> {
    const outcome = await this.registry.merge(owner, checked(registration));
    if (outcome !== "full") return outcome === "added" ? "added" : "skipped";
    throw this.#noRoom(owner, registration);
  }
}

function checked({ jid, node, options, timestamp, resource }: PushRegistration): PushRegistration {
  const gateway = gatewayAddress("enable", jid);
  const optionsLength = options ? serialize(options).length : 0;
  if ((node?.length ?? 0) > MAX_NODE_LENGTH || optionsLength > MAX_OPTIONS_LENGTH) {
    throw new StanzaError("policy-violation", {
      text: `Cannot enable push through "${gateway}": the node can have ${MAX_NODE_LENGTH} ` +
        `characters, and the form ${MAX_OPTIONS_LENGTH}`,
    });
  }
  if (Number.isNaN(new Date(timestamp).getTime())) {
    throw new StanzaError("bad-request", {
      text: `Cannot enable push through "${gateway}": the timestamp must be Unix milliseconds`,
    });
  }
  return { jid: gateway, node: node || undefined, options, timestamp, resource };
}

function gatewayAddress(action: string, given = ""): string {
  const jid = parseJid(given)?.full;
  if (jid !== undefined) return jid;
  const shown = given.slice(0, 100).toWellFormed();
  throw new StanzaError("bad-request", {
    text: `Cannot ${action} push through "${shown}": "jid" must be the gateway's XMPP address`,
  });
}
