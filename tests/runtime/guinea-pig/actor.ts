import { serve } from "../../../actors/contract/serve.ts";
import {
  checkPassword,
  defineTable,
  type Element,
  type Envelope,
  OperatorError,
  pass,
  payloadOf,
  put,
  xml,
} from "../../../mod.ts";
import { type feature, notes, NS } from "./feature.ts";

const never = () => new Promise<never>(() => {});

function crash(): Promise<never> {
  setTimeout(() => {
    throw new Error("Crashed on purpose");
  });
  return never();
}

serve<typeof feature>((context) => {
  const file = context.options().pig_file;
  if (file && Deno.readTextFileSync(file) === "bad") throw new OperatorError("The pig file is bad");

  async function obey({ name, attrs }: Element, envelope: Envelope): Promise<unknown> {
    const { value = "" } = attrs;
    const foreign = defineTable<[string], unknown>(attrs.feature ?? "", attrs.table ?? "");
    switch (name) {
      case "say":
        return context.options().pig_word;
      case "crash":
        return crash();
      case "crash-once":
        if (context.memory.get(envelope.id)) return "survived";
        context.memory.set(envelope.id, true);
        return crash();
      case "stall":
        // Blocks the thread without spinning, which a terminated worker would go on doing.
        return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 6000);
      case "hang":
        return never();
      case "throw":
        throw new Error("Thrown on purpose");
      case "suspend":
        return context.suspend(value);
      case "note":
        return context.store.commit([put(notes, [value], value)]);
      case "notes":
        return (await context.store.scan(notes)).length;
      case "ask":
        return (await context.request(
          xml("iq", { type: "get", from: "localhost", to: envelope.from }, xml("q", { xmlns: NS })),
        )).attrs.from;
      case "try":
        return await attempt(
          {
            read: () => Deno.readTextFile(value),
            write: () => Deno.writeTextFile(value, ""),
            connect: () => Deno.connect({ hostname: "127.0.0.1", port: Number(value) }),
            kv: () => Deno.openKv(value),
            env: () => Deno.env.get("PATH"),
            scan: () => context.store.scan(foreign),
            put: () => context.store.commit([put(foreign, ["x"], 1)]),
            call: () =>
              context.call(checkPassword, { host: "", username: "", password: "", ip: "" }),
            erase: () => context.eraseAccount(value),
          }[attrs.what ?? ""]!,
        );
    }
  }

  async function filter(envelope: Envelope) {
    if (payloadOf(envelope.stanza)?.attrs.crash) await crash();
    return pass();
  }

  return {
    hooks: {
      order: async (envelope) =>
        xml("done", { xmlns: NS }, String(await obey(payloadOf(envelope.stanza)!, envelope))),
      guard: filter,
      polish: filter,
    },
    reload({ options }) {
      if (options.pig_word === "moo") throw new OperatorError("A pig cannot say moo");
    },
    http: (request) =>
      new Response(request.body, { headers: { "x-path": new URL(request.url).pathname } }),
  };
});

async function attempt(action: () => unknown): Promise<string> {
  try {
    await action();
    return "allowed";
  } catch (error) {
    return String(error);
  }
}
