/** A closed host offers registration only while somebody holds an invitation to it. */

import type { InvitesContext } from "./feature.ts";
import type { Invitation } from "./messages.ts";

/** Timers overflow after some weeks. */
const LONGEST_WAIT_MS = 86_400_000;

/** Watches those hosts, which turns their stream feature on. */
export class RegistrationOffer {
  #hosts = new Set<string>();
  #timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly context: InvitesContext,
    private readonly openInvitations: () => readonly Invitation[],
  ) {}

  /** Follows a change among the invitations, and then their expiry. */
  update(): void {
    if (!this.context.settings.server.serving) return;
    const open = this.openInvitations().filter(({ contact }) => contact !== "request");
    const hosts = new Set(open.map(({ host }) => host));
    for (const host of hosts.difference(this.#hosts)) this.context.watch(host);
    for (const host of this.#hosts.difference(hosts)) this.context.unwatch(host);
    this.#hosts = hosts;
    clearTimeout(this.#timer);
    if (open.length === 0) return;
    const nextExpiry = Math.min(...open.map(({ expires }) => expires));
    this.#timer = setTimeout(
      () => this.update(),
      Math.min(nextExpiry - Date.now(), LONGEST_WAIT_MS),
    );
  }
}
