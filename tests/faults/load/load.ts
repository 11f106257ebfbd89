/** Mixed load: members who chat, paste, and change rosters, rooms and reminders without a pause. */

import { child, childText, elements } from "../../../xmpp/element.ts";
import { type TestServer, until } from "../../support/mod.ts";
import type { Random } from "../random.ts";
import { FORBIDDEN } from "../rig/everything.ts";
import { Ledger, tokenIn } from "./ledger.ts";
import { Disconnected, Member } from "./member.ts";
import * as say from "./stanzas.ts";

export const NAMES = ["ann", "bob", "cyd", "dee"];
/** Is offline throughout. */
export const SLEEPER = "sleeper";
export const CONTACTS = ["one", "two", "three"].map((name) => `${name}@localhost`);
export const NOTE_NODE = "urn:example:note";
/** Refusals come at once, and would otherwise be nearly all of a run. */
const PAUSE_MS = 5;

export const partnerOf = (name: string) => NAMES[(NAMES.indexOf(name) + 1) % NAMES.length];
export const roomOf = (name: string) => `${name}@${say.ROOMS}`;

export class Load {
  readonly ledger = new Ledger();
  /** The path of each paste whose link was seen, by its token. */
  readonly pastes = new Map<string, string>();
  /** The id of each acknowledged reminder, by its token. */
  readonly reminders = new Map<string, string>();
  members: Member[] = [];
  refusals = 0;
  #running?: Promise<PromiseSettledResult<void>[]>;
  #stopped = true;

  private constructor(readonly server: TestServer, private readonly random: Random) {}

  /** Makes the accounts and rooms, and connects. */
  static async prepare(server: TestServer, random: Random): Promise<Load> {
    const load = new Load(server, random);
    await Promise.all([...NAMES, SLEEPER].map((name) => Member.register(server, name)));
    await load.connect();
    for (const member of load.members) {
      await member.post(say.joining(roomOf(member.name), member.name));
      await member.post(`<presence type="subscribe" to="${partnerOf(member.name)}@localhost"/>`);
      const partner = load.members.find(({ name }) => name === partnerOf(member.name))!;
      await partner.post(`<presence type="subscribed" to="${member.client.bare}"/>`);
    }
    return load;
  }

  async connect(): Promise<void> {
    this.members = await Promise.all(NAMES.map(async (name) => {
      const member = await Member.logIn(this.server, name, this.ledger);
      await member.post("<presence/>");
      await member.post(say.joining(say.LOBBY, name));
      return member;
    }));
  }

  start(): void {
    this.#stopped = false;
    const loops = this.members.map((member) => this.#work(member, this.random.fork()));
    this.#running = Promise.allSettled(loops);
  }

  /** Waits for the last answers. A lost connection is a failure, unless it was `expected`. */
  async stop(disconnection?: "expected"): Promise<void> {
    this.#stopped = true;
    for (const result of await this.#running ?? []) {
      if (result.status === "fulfilled") continue;
      if (!(disconnection && result.reason instanceof Disconnected)) throw result.reason;
    }
  }

  /** Waits until this many more deeds are acknowledged. */
  async progress(deeds: number): Promise<void> {
    const goal = this.ledger.acknowledged + deeds;
    const reached = () => this.ledger.acknowledged >= goal || this.#stopped;
    await until(reached, "the service to go on", 90_000);
    if (this.#stopped) await this.stop();
  }

  async #work(member: Member, random: Random): Promise<void> {
    const partner = `${partnerOf(member.name)}@localhost`;
    const errands = say.errands(member.client.bare, partner);
    const deeds = [
      () => this.#send("chat", member, partner),
      () => this.#send("offline", member, `${SLEEPER}@localhost`),
      () => this.#sayInRoom("room", member, (token) => token),
      () => this.#sayInRoom("paste", member, say.longText),
      () => this.#changeRoster(member, random),
      () => this.#set("setting", member, (token) => describing(member.name, token)),
      () => this.#set("note", member, (token) => say.publishing(undefined, NOTE_NODE, token)),
      () => this.#remind(member),
      () => member.post(say.message(partner, FORBIDDEN)),
      () => member.post(say.message(say.LOBBY, FORBIDDEN, "groupchat")),
      () => member.post(`<presence><status>${random.below(9)}</status></presence>`),
      () => member.request(random.pick(errands)),
      () => member.request(random.pick(errands)),
    ];
    try {
      while (!this.#stopped) {
        await random.pick<() => Promise<unknown>>(deeds)();
        await new Promise((resolve) => setTimeout(resolve, random.below(PAUSE_MS)));
      }
    } finally {
      this.#stopped = true;
    }
  }

  async #send(kind: string, member: Member, to: string): Promise<void> {
    const deed = this.ledger.append(`${member.name} ${kind}`);
    if (await member.post(say.message(to, deed.token))) this.ledger.acknowledge(kind, deed);
    else this.refusals++;
  }

  async #sayInRoom(kind: string, member: Member, textOf: (token: string) => string): Promise<void> {
    const deed = this.ledger.append(`${member.name} room`);
    if (!await member.post(say.message(say.LOBBY, textOf(deed.token), "groupchat"))) {
      return void this.refusals++;
    }
    const bodies = member.messages.slice(-200).map((message) => childText(message, "body"));
    const link = /\/pastebin\/[\w-]+/.exec(bodies.find((b) => tokenIn(b) === deed.token) ?? "");
    if (link) this.pastes.set(deed.token, link[0]);
    // While the pastebin is down, a long message passes whole.
    this.ledger.acknowledge(link ? kind : "room", deed);
  }

  #changeRoster(member: Member, random: Random): Promise<void> {
    const jid = random.pick(CONTACTS);
    const name = random.below(4) === 0 ? undefined : this.ledger.newToken();
    const item = `<item jid="${jid}" ${name ? `name="${name}"` : `subscription="remove"`}/>`;
    const attempt = () => member.succeeds(say.rosterSet(item));
    return this.ledger.change("roster", `${member.name} roster ${jid}`, name, attempt);
  }

  #set(kind: string, member: Member, request: (token: string) => string): Promise<void> {
    const token = this.ledger.newToken();
    const attempt = () => member.succeeds(request(token));
    return this.ledger.change(kind, `${member.name} ${kind}`, token, attempt);
  }

  async #remind(member: Member): Promise<void> {
    const deed = this.ledger.append(`${member.name} reminder`);
    const answer = await member.request(say.reminding(deed.token));
    if (child(answer, "error")) return void this.refusals++;
    this.reminders.set(deed.token, elements(answer)[0].attrs.id!);
    this.ledger.acknowledge("reminder", deed);
  }
}

function describing(owner: string, description: string): string {
  return say.configuring(roomOf(owner), { [say.DESCRIPTION]: description });
}
