/** Requests in other protocols that features answer on the client ports. */

import { FOREIGN_REQUEST, foreignRequest } from "../../actors/contract/stream-messages.ts";
import type { Transport } from "../net/transport.ts";
import type { Router } from "../router.ts";
import { answeredAfter } from "./features-of.ts";

/** Sees a connection's input first, and returns what the XML parser should get. */
export type Sniffer = (bytes: Uint8Array) => Uint8Array | undefined;

const encoder = new TextEncoder();

/** Holds input back for as long as it may be one of the declared openings. */
export function foreignRequestSniffer(transport: Transport, router: Router): Sniffer | undefined {
  const openings = transport.framed ? [] : answeredAfter(router.layout, FOREIGN_REQUEST);
  if (openings.length === 0) return undefined;
  let held = new Uint8Array();
  let answering = false;

  async function answer(opening: string): Promise<void> {
    answering = true;
    transport.write(await router.runtime.call(foreignRequest(opening), {}).catch(() => ""));
    transport.close();
  }

  return (bytes) => {
    if (answering) return undefined;
    held = Uint8Array.from([...held, ...bytes]);
    const possible = openings.filter((opening) => agreeSoFar(encoder.encode(opening), held));
    if (possible.length === 0) return held;
    const complete = possible.find((opening) => encoder.encode(opening).length <= held.length);
    if (complete !== undefined) void answer(complete);
    return undefined;
  };
}

function agreeSoFar(opening: Uint8Array, input: Uint8Array): boolean {
  return opening.every((byte, index) => index >= input.length || byte === input[index]);
}
