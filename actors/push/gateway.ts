/** Sends notifications, and keeps track of what the gateways answer. */

import { childText, type Element, xml } from "../../xmpp/element.ts";
import { buildForm, type Field } from "../../xmpp/forms.ts";
import { randomId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { DEFAULT_ERROR_TYPES, type ErrorType, StanzaError } from "../../xmpp/stanza.ts";
import { messageOf } from "../contract/mod.ts";
import { PUSH_NS, type PushContext } from "./feature.ts";
import { vetPush } from "./messages.ts";
import type { Notice } from "./notice.ts";
import type { Device } from "./tables.ts";

const PUBSUB_NS = "http://jabber.org/protocol/pubsub";
const ANSWER_TIMEOUT_MS = 20_000;
const MAX_TEXT_LENGTH = 300;

/** What became of a notification. */
export interface Answer {
  /** In Unix milliseconds. */
  readonly time: number;
  /** `accepted`, `blocked` by another feature, or the condition of an error. */
  readonly result: string;
  readonly errorType?: ErrorType;
  readonly text?: string;
}

/** How a device's notifications have fared since the server started. */
export interface Health {
  readonly last?: Answer;
  readonly errorsInARow: number;
}

/** The way to all gateways. */
export class Gateways {
  constructor(private readonly context: PushContext) {}

  /** Sends one notification, and resolves with the gateway's answer or the lack of one. */
  async publish(owner: string, device: Device, notice: Notice): Promise<Answer> {
    const notification = await this.#vetted(owner, device, notice);
    if (!notification) return { time: Date.now(), result: "blocked" };
    const request = xml(
      "iq",
      { type: "set", id: randomId(), from: domainOf(owner), to: device.jid },
      xml(
        "pubsub",
        { xmlns: PUBSUB_NS },
        xml("publish", { node: device.node }, xml("item", {}, notification)),
        device.options && xml("publish-options", {}, device.options),
      ),
    );
    try {
      await this.context.request(request, ANSWER_TIMEOUT_MS);
      return { time: Date.now(), result: "accepted" };
    } catch (error) {
      if (!(error instanceof StanzaError)) throw error;
      return {
        time: Date.now(),
        result: error.condition,
        errorType: error.details.type ?? DEFAULT_ERROR_TYPES[error.condition],
        text: error.details.text?.slice(0, MAX_TEXT_LENGTH).toWellFormed(),
      };
    }
  }

  healthOf(device: string): Health {
    return this.context.memory.get<Health>(`health:${device}`) ?? { errorsInARow: 0 };
  }

  /** Notes an answer. An error adds to the count only if it `counts` and is not temporary. */
  record(device: string, last: Answer, counts: boolean): Health {
    let { errorsInARow } = this.healthOf(device);
    if (last.result === "accepted") errorsInARow = 0;
    else if (counts && last.errorType !== undefined && last.errorType !== "wait") errorsInARow++;
    const health = { last, errorsInARow };
    this.context.memory.set(`health:${device}`, health);
    return health;
  }

  /** Gives a device that has registered again a fresh count. */
  forgive(device: string): void {
    const { last } = this.healthOf(device);
    if (last) this.context.memory.set(`health:${device}`, { last, errorsInARow: 0 });
  }

  forget(device: string): void {
    this.context.memory.delete(`health:${device}`);
  }

  async #vetted(owner: string, device: Device, notice: Notice): Promise<Element | undefined> {
    const { context } = this;
    const host = domainOf(owner);
    const notification = this.#notification(host, notice);
    if (!context.canCall(vetPush, host)) return notification;
    const { important, stanza } = notice;
    const request = { owner, registration: device, notification, important, stanza };
    try {
      return await context.call(vetPush, request, host);
    } catch (error) {
      context.log.warn("Cannot have a push notification vetted", { error: messageOf(error) });
      return notification;
    }
  }

  /** Gateways take a body as the sign of high priority, so only what is important has one. */
  #notification(host: string, { important, stanza }: Notice): Element {
    const options = this.context.options(host);
    const sender = options.push_notification_with_sender ? stanza?.attrs.from : undefined;
    const realBody = options.push_notification_with_body ? childText(stanza, "body") : undefined;
    const body = important ? realBody || options.push_notification_important_body : undefined;
    const fields: Field[] = [
      { var: "message-count", type: "text-single", values: ["1"] },
      { var: "pending-subscription-count", type: "text-single" },
      { var: "last-message-sender", type: "jid-single", values: sender ? [sender] : [] },
      { var: "last-message-body", type: "text-single", values: body ? [body] : [] },
    ];
    const summary = buildForm({ type: "form", formType: "urn:xmpp:push:summary", fields });
    return xml("notification", { xmlns: PUSH_NS }, summary);
  }
}
