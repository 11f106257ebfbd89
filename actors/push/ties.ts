/** Which session each device is, and how long that session may hibernate. */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import type { Session, SessionChange } from "../contract/mod.ts";
import type { SessionName } from "../contract/stream-messages.ts";
import { SessionNotes } from "../lib/session-notes.ts";
import type { PushContext } from "./feature.ts";

interface Tie {
  readonly devices: readonly string[];
  readonly hibernating?: boolean;
  /** When the normal resume window began anew, since there was no more reason to wait longer. */
  readonly restarted?: number;
}

/** A device belongs to the session that last enabled it, until that session ends. */
export class Ties {
  readonly #ties: SessionNotes<Tie>;

  constructor(private readonly context: PushContext) {
    this.#ties = new SessionNotes(context, "tie");
  }

  tie(name: SessionName, device: string): void {
    this.untie(bareOf(name.jid), device);
    this.#ties.set(sessionOf(name), { devices: [...this.devicesOf(name), device] });
  }

  untie(owner: string, device: string): void {
    this.#update(owner, device, (tie) => {
      const devices = tie.devices.filter((other) => other !== device);
      return devices.length > 0 ? { ...tie, devices } : restarted({ ...tie, devices });
    });
  }

  /** An important push should bring the device back, so its session need not wait for days. */
  woken(owner: string, device: string): void {
    this.#update(owner, device, restarted);
  }

  devicesOf(name: SessionName): readonly string[] {
    return this.#ties.get(sessionOf(name))?.devices ?? [];
  }

  isTied(owner: string, device: string): boolean {
    return this.context.sessions.of(owner)
      .some((session) => this.#ties.get(session)?.devices.includes(device));
  }

  setHibernating(name: SessionName, hibernating: boolean): void {
    const tie = this.#ties.get(sessionOf(name));
    if (!tie || (tie.hibernating ?? false) === hibernating) return;
    this.#ties.set(sessionOf(name), { devices: tie.devices, hibernating });
  }

  /** Until when a session that has hibernated `since` then is kept, if push has a say in it. */
  hibernationEnd(name: SessionName, since: number, windowMs: number): number | undefined {
    const tie = this.#ties.get(sessionOf(name));
    if (tie?.restarted !== undefined) return tie.restarted + windowMs;
    if (!tie?.devices.length) return undefined;
    return since + this.context.options(domainOf(name.jid)).push_max_hibernation_timeout;
  }

  follow(change: SessionChange): void {
    this.#ties.follow(change);
  }

  #update(owner: string, device: string, edit: (tie: Tie) => Tie): void {
    for (const session of this.context.sessions.of(owner)) {
      const tie = this.#ties.get(session);
      if (tie?.devices.includes(device)) this.#ties.set(session, edit(tie));
    }
  }
}

function restarted(tie: Tie): Tie {
  return tie.hibernating ? { ...tie, restarted: tie.restarted ?? Date.now() } : tie;
}

function sessionOf({ session, jid }: SessionName): Pick<Session, "id" | "jid"> {
  return { id: session, jid };
}
