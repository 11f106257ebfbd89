import { formatDateTime } from "../../xmpp/datetime.ts";
import { randomId } from "../../xmpp/ids.ts";
import { audited } from "../audit/messages.ts";
import { type CommandInput, OperatorError, put, remove } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { bearerToken, hashToken } from "../lib/bearer.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { type feature, tokens } from "./feature.ts";

const MAX_TOKENS = 1000;
const TOKEN_LENGTH = 43;
const NAME = /^[\p{L}\p{N}][\p{L}\p{N} ._@:-]{0,63}$/u;

serve<typeof feature>((context) => {
  const { store } = context;
  const changes = new KeyedQueue();

  async function create({ args: { name = "" }, print }: CommandInput): Promise<void> {
    const refusal = (why: string): Error =>
      new OperatorError(`Cannot create the token "${name}": ${why}`);
    if (!NAME.test(name)) throw refusal("a name has 1 to 64 letters, digits, spaces and ._@:-");
    const all = await store.scan(tokens);
    if (all.some(({ value }) => value.name === name)) {
      throw refusal("the name is taken; revoke that token, or choose another name");
    }
    if (all.length >= MAX_TOKENS) throw refusal(`there are ${MAX_TOKENS} already; revoke one`);
    // The prefix lets secret scanners, and people, tell what it is.
    const token = `tercet_${randomId(TOKEN_LENGTH)}`;
    await store.commit([put(tokens, [await hashToken(token)], { name, created: Date.now() })]);
    print(token);
    await context.emit(audited, { type: "token-grant-created", source: "tokens", note: name });
  }

  async function revoke({ args: { name } }: CommandInput): Promise<void> {
    const found = (await store.scan(tokens)).find(({ value }) => value.name === name);
    if (!found) {
      throw new OperatorError(`Cannot revoke the token "${name}": "token list" shows the names`);
    }
    await store.commit([remove(tokens, found.key)]);
    await context.emit(audited, { type: "token-revoked", source: "tokens", note: name });
  }

  async function list({ flags, print }: CommandInput): Promise<void> {
    const rows = (await store.scan(tokens))
      .map(({ value }) => ({ name: value.name, created: formatDateTime(value.created) }))
      .sort((one, other) => one.name < other.name ? -1 : 1);
    if (flags.json) return print(JSON.stringify(rows));
    for (const { name, created } of rows) print(`${name}\t${created}`);
  }

  return {
    answers: {
      async checkBearer({ authorization }): Promise<{ name?: string }> {
        const token = bearerToken(authorization);
        if (token === undefined) return {};
        return { name: (await store.get(tokens, [await hashToken(token)]))?.name };
      },
    },
    commands: {
      "token create": (input) => changes.run("all", () => create(input)),
      "token revoke": (input) => changes.run("all", () => revoke(input)),
      "token list": list,
    },
  };
});
