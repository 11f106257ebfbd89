/** Turns notices into as few notifications as will do, and gives up on devices that are gone. */

import { domainOf } from "../../xmpp/jid.ts";
import { messageOf } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import type { PushContext } from "./feature.ts";
import type { Answer, Gateways } from "./gateway.ts";
import { fingerprintOf, type Notice } from "./notice.ts";
import type { Registry } from "./registry.ts";
import type { Device } from "./tables.ts";
import type { Ties } from "./ties.ts";

const REMEMBERED_PUSHES = 50_000;
/** For one device. Unimportant ones may use only half, so that they never crowd out the rest. */
const MAX_UNANSWERED = 64;

/** Notices for some of an account's devices. */
export interface Batch {
  readonly owner: string;
  readonly devices: readonly string[];
  readonly notices: readonly Notice[];
  /** They come back from a session that never acknowledged them, so were likely seen before. */
  readonly returned?: boolean;
}

/** A message causes at most one push per device, and a batch at most one of each importance. */
export class Notifier {
  readonly #covered = new LruMap<string, true>(REMEMBERED_PUSHES);
  readonly #unanswered = new Map<string, number>();

  constructor(
    private readonly context: PushContext,
    private readonly registry: Registry,
    private readonly ties: Ties,
    private readonly gateways: Gateways,
  ) {}

  /** Resolves once the notifications are on their way; it waits for no gateway. */
  async notify({ owner, devices, notices, returned = false }: Batch): Promise<void> {
    if (devices.length === 0) return;
    for (const device of await this.registry.of(owner)) {
      if (!devices.includes(device.id)) continue;
      const fresh = notices.filter((notice) => this.#cover(device, notice, returned));
      // The important one goes last, since a phone may keep only the latest.
      for (const important of [false, true]) {
        const notice = fresh.findLast((candidate) => candidate.important === important);
        if (notice) this.#push(owner, device, notice);
      }
    }
  }

  /** Notes that a device hears of a notice, and says whether that is the first time. */
  #cover(device: Device, notice: Notice, returned: boolean): boolean {
    const fingerprint = fingerprintOf(notice);
    if (fingerprint === undefined) return true;
    const key = `${device.id} ${fingerprint}`;
    const isRepeat = this.#covered.has(key) && (notice.archiveId !== undefined || returned);
    this.#covered.set(key, true);
    return !isRepeat;
  }

  #push(owner: string, device: Device, notice: Notice): void {
    const { log } = this.context;
    const fields = { owner, gateway: device.jid };
    const limit = notice.important ? MAX_UNANSWERED : MAX_UNANSWERED / 2;
    if ((this.#unanswered.get(device.id) ?? 0) >= limit) {
      return log.debug("Skipping a push: the gateway is behind with its answers", fields);
    }
    if (notice.important) this.ties.woken(owner, device.id);
    this.#count(device, 1);
    this.gateways.publish(owner, device, notice)
      .then((answer) => this.#judge(owner, device, answer))
      .catch((error) => log.warn("Cannot finish a push", { ...fields, error: messageOf(error) }))
      .finally(() => this.#count(device, -1));
  }

  async #judge(owner: string, device: Device, answer: Answer): Promise<void> {
    const { context, registry, gateways } = this;
    if (!registry.idsOf(owner).includes(device.id)) return;
    const isNews = gateways.healthOf(device.id).last?.result !== answer.result;
    const { errorsInARow } = gateways.record(device.id, answer, true);
    if (answer.errorType === undefined) return;
    const fields = { owner, gateway: device.jid, error: answer.result };
    if (isNews) context.log.info("A push notification failed", fields);
    if (errorsInARow < context.options(domainOf(owner)).push_max_errors) return;
    await registry.remove(owner, ({ id }) => id === device.id);
    context.log.warn("Removed a push device after too many errors", fields);
  }

  #count({ id }: Device, change: number): void {
    const count = (this.#unanswered.get(id) ?? 0) + change;
    if (count > 0) this.#unanswered.set(id, count);
    else this.#unanswered.delete(id);
  }
}
