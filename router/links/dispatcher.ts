import { StanzaError } from "../../xmpp/stanza.ts";
import type { Parcel } from "../routing/outlet.ts";
import { keyOf, type Pair } from "./dialback.ts";
import type { ServerLink } from "./server-link.ts";
import type { WaitingRoom } from "./waiting-room.ts";

/** Puts each stanza on a link that may carry it, or in the waiting room. */
export class Dispatcher {
  /** The oldest link of a pair carries all its stanzas, which keeps them in order. */
  readonly #carriers = new Map<string, ServerLink[]>();
  readonly #resent = new WeakSet<Parcel>();

  constructor(private readonly waiting: WaitingRoom) {}

  dispatch(parcel: Parcel): StanzaError | undefined {
    const links = this.#carriers.get(keyOf(pairOf(parcel)));
    const link = links?.find(({ wire }) => wire.isSound);
    return link ? link.send(parcel) : this.waiting.add(parcel);
  }

  add(link: ServerLink, pair: Pair): void {
    if (link.maySend) {
      this.#carriers.set(keyOf(pair), [...this.#carriers.get(keyOf(pair)) ?? [], link]);
      this.#dispatchAll(this.waiting.collect(pair));
    }
    this.waiting.forgive(pair);
  }

  /** Forgets a link. What it left unacknowledged gets one more try, ahead of newer stanzas. */
  remove(link: ServerLink, unacknowledged: readonly Parcel[]): void {
    for (const key of link.grants.keys()) {
      const others = this.#carriers.get(key)?.filter((other) => other !== link) ?? [];
      if (others.length > 0) this.#carriers.set(key, others);
      else this.#carriers.delete(key);
    }
    const newer = unacknowledged.flatMap((parcel) => this.waiting.collect(pairOf(parcel)));
    for (const parcel of unacknowledged) {
      const error = this.#resent.has(parcel) ? linkLost(parcel) : this.dispatch(parcel);
      this.#resent.add(parcel);
      if (error) parcel.bounce(error);
    }
    this.#dispatchAll(newer);
  }

  #dispatchAll(parcels: readonly Parcel[]): void {
    for (const parcel of parcels) {
      const error = this.dispatch(parcel);
      if (error) parcel.bounce(error);
    }
  }
}

function pairOf({ from, to }: Parcel): Pair {
  return { local: from, remote: to };
}

function linkLost({ to }: Parcel): StanzaError {
  return new StanzaError("remote-server-timeout", { text: `${to} did not confirm the delivery` });
}
