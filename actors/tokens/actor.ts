import { formatDateTime } from "../../xmpp/datetime.ts";
import { randomId } from "../../xmpp/ids.ts";
import { audited } from "../audit/messages.ts";
import { type CommandInput, OperatorError, put, remove } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { hashToken } from "../lib/bearer.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { feature } from "./feature.ts";
import { TOKEN_SCOPES, tokens } from "./messages.ts";

const MAX_TOKENS = 1000;
const TOKEN_LENGTH = 43;
const NAME = /^[\p{L}\p{N}][\p{L}\p{N} ._@:-]{0,63}$/u;

serve<typeof feature>((context) => {
  const { store } = context;
  const changes = new KeyedQueue();

  async function create({ args: { name = "" }, flags, print }: CommandInput): Promise<void> {
    const refusal = (why: string): Error =>
      new OperatorError(`Cannot create the token "${name}": ${why}`);
    if (!NAME.test(name)) throw refusal("a name has 1 to 64 letters, digits, spaces and ._@:-");
    const only = TOKEN_SCOPES.find((scope) => scope === flags.only);
    if (flags.only !== undefined && !only) {
      throw refusal(`--only takes ${TOKEN_SCOPES.join(" or ")}, got "${flags.only}"`);
    }
    const all = await store.scan(tokens);
    if (all.some(({ value }) => value.name === name)) {
      throw refusal("the name is taken; revoke that token, or choose another name");
    }
    if (all.length >= MAX_TOKENS) throw refusal(`there are ${MAX_TOKENS} already; revoke one`);
    // The prefix lets secret scanners, and people, tell what it is.
    const token = `tercet_${randomId(TOKEN_LENGTH)}`;
    const record = { name, created: Date.now(), only };
    await store.commit([put(tokens, [await hashToken(token)], record)]);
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
      .map(({ value: { name, created, only } }) => ({
        name,
        created: formatDateTime(created),
        opens: only ? [only] : TOKEN_SCOPES,
      }))
      .sort((one, other) => one.name < other.name ? -1 : 1);
    if (flags.json) return print(JSON.stringify(rows));
    for (const { name, created, opens } of rows) print(`${name}\t${created}\t${opens.join(",")}`);
  }

  return {
    commands: {
      "token create": (input) => changes.run("all", () => create(input)),
      "token revoke": (input) => changes.run("all", () => revoke(input)),
      "token list": list,
    },
  };
});
