import assert from "node:assert/strict";
import * as fc from "fast-check";
import { type Client, type RawStream, until } from "../support/mod.ts";
import { bodyOf, chat, enable, numbers, resuming, server, SM } from "./dialogue.ts";

/** A client that keeps to XEP-0198, on a link that may break in the middle of anything. */
class Phone {
  readonly received: string[] = [];
  readonly #sent: string[] = [];
  #handled = 0;
  #stream: RawStream;

  constructor(readonly user: Client, private readonly id: string) {
    this.#stream = user.stream;
  }

  send(stanza: string, bytesThatArrive = Infinity): void {
    this.#sent.push(stanza);
    this.#stream.send(stanza.slice(0, bytesThatArrive));
  }

  /** Deals with so many of the elements that have come. */
  read(count = Infinity): void {
    for (const element of this.#stream.inbox.unread.splice(0, count)) {
      if (element.name === "r") this.#stream.send(`<a ${SM} h="${this.#handled}"/>`);
      if (element.ns === "jabber:client") this.#handled++;
      if (element.name === "message") this.received.push(bodyOf(element)!);
    }
  }

  /** What was not read is lost. A link that is not cut stays open, as when a phone roams. */
  async reconnect(cut: boolean): Promise<void> {
    if (cut) await this.#stream.cut();
    this.#stream = await resuming(this.user, this.id, this.#handled);
    const { attrs } = await this.#stream.next(`<resumed ${SM}/>`);
    for (const stanza of this.#sent.slice(Number(attrs.h))) this.#stream.send(stanza);
  }
}

const MESSAGES = 150;
const step = fc.record({
  reads: fc.nat(4),
  breaks: fc.integer({ min: 1, max: 12 }).map((roll) => roll === 1),
  atByte: fc.nat(130),
  cut: fc.boolean(),
  waits: fc.boolean(),
});

async function talk(phone: Phone, to: string, seed: number): Promise<number> {
  const steps = await fc.sample(fc.noBias(step), { seed, numRuns: MESSAGES });
  for (const [index, { reads, breaks, atByte, cut, waits }] of steps.entries()) {
    phone.read(reads);
    phone.send(chat(to, `${index}`), breaks ? atByte : Infinity);
    if (waits) await new Promise((resolve) => setTimeout(resolve));
    if (breaks) await phone.reconnect(cut);
  }
  return steps.filter(({ breaks }) => breaks).length;
}

Deno.test("two users whose links break at random get each message once, in order", async () => {
  const phones: Phone[] = [];
  for (const name of ["ann", "bob"]) {
    const user = await server.user(name);
    await user.goOnline();
    phones.push(new Phone(user, await enable(user)));
  }
  const [ann, bob] = phones;
  const breaks = await Promise.all([talk(ann, bob.user.bare, 198), talk(bob, ann.user.jid, 6120)]);
  assert.ok(breaks.every((count) => count >= 5));

  // The last word of each comes after any copy that should not be there.
  ann.send(chat(bob.user.bare, "end"));
  bob.send(chat(ann.user.jid, "end"));
  await until(() => {
    for (const phone of phones) phone.read();
    return phones.every(({ received }) => received.includes("end"));
  });
  for (const { received } of phones) assert.deepEqual(received, [...numbers(MESSAGES), "end"]);
});
