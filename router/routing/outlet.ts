/** How stanzas leave the pipeline for other servers and for components. */

import type { StanzaError } from "../../xmpp/stanza.ts";

/** A stanza that has passed the filters. */
export interface Parcel {
  /** The sender's domain. */
  readonly from: string;
  /** The recipient's domain. */
  readonly to: string;
  readonly text: string;
  /** Tells the sender that it did not get there after all. */
  bounce(error: StanzaError): void;
}

/** Takes parcels, and keeps their order for each pair of domains. */
export interface Outlet {
  /** Never waits. Returns the error if the parcel cannot be taken. */
  dispatch(parcel: Parcel): StanzaError | undefined;
}

/** The outlet of each kind of target that has one. */
export interface Outlets {
  readonly remote: Outlet;
  readonly component: Outlet;
}
