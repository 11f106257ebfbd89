/** What other features may ask of push notifications, and how one may steer them. */

import type { Element } from "../../xmpp/element.ts";
import { defineCall, defineTopic } from "../contract/mod.ts";

/** Where a device's notifications go. */
export interface PushService {
  /** The gateway's address. */
  readonly jid: string;
  readonly node?: string;
}

/** A device that asked for notifications. */
export interface PushRegistration extends PushService {
  /** The `jabber:x:data` form that goes with each one. It often holds a secret. */
  readonly options?: Element;
  /** When it last asked, in Unix milliseconds. */
  readonly timestamp: number;
  /** The resource that asked. */
  readonly resource?: string;
}

/** The registrations of the account `owner`, a bare JID, oldest first. */
export interface AccountRegistrations {
  readonly owner: string;
  readonly registrations: readonly PushRegistration[];
}

/** What became of the registrations of an import. */
export interface ImportResult {
  added: number;
  /** The same or a newer one was there already. */
  skipped: number;
  /** Why each of the rest was left out. */
  rejected: string[];
}

/** Adds to existing accounts, which keep their newest `push_max_devices`. It can be repeated. */
export const importPushRegistrations = defineCall<
  { accounts: readonly AccountRegistrations[] },
  ImportResult
>("push.import");

/** The registrations of those of these accounts that have any. */
export const exportPushRegistrations = defineCall<
  { owners: readonly string[] },
  AccountRegistrations[]
>("push.export");

/** Emit it to wake all devices of the bare JID `user`, or those given, with no sender or body. */
export const cloudNotifyPing = defineTopic<
  { user: string; push_services?: readonly PushService[] }
>("cloud-notify-ping");

/** Lets one feature refuse a registration, by throwing the `StanzaError` for the client. */
export const vetRegistration = defineCall<{ owner: string; registration: PushRegistration }>(
  "cloud_notify/registration",
);

/**
 * Lets one feature alter or block notifications. The answer is the `<notification/>` to publish,
 * or nothing to block it. If the call fails, the notification goes out as it is.
 */
export const vetPush = defineCall<
  {
    owner: string;
    registration: PushRegistration;
    notification: Element;
    important: boolean;
    /** What caused it; absent for a ping or a test. */
    stanza?: Element;
  },
  Element | undefined
>("cloud_notify/push");
