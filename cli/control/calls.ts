/** Features' typed calls, made from the CLI's process, as by a backup or an import. */

import { Buffer } from "node:buffer";
import { deserialize, serialize } from "node:v8";
import { type Result, toError, toFailure } from "../../actors/contract/failure.ts";
import { type Call, UnavailableError } from "../../actors/contract/mod.ts";
import type { ControlReply, ControlRequest, JsonLines } from "./protocol.ts";

/** A server, running or started for the purpose. Calls are made one after another. */
export interface Caller extends AsyncDisposable {
  call<Request, Answer>(
    call: Call<Request, Answer>,
    request: NoInfer<Request>,
    domain?: string,
  ): Promise<Answer>;
}

/** The CLI's end. */
export function callThrough(link: JsonLines<ControlReply, ControlRequest>): Caller {
  let previous: Promise<unknown> = Promise.resolve();
  async function ask(name: string, payload: unknown, domain?: string): Promise<unknown> {
    link.send({ kind: "call", name, domain, payload: pack(payload) });
    const reply = await link.receive();
    if (reply?.kind !== "answer") throw new UnavailableError("Lost the connection to the server");
    const { value, failure } = unpack(reply.result) as Result;
    if (failure) throw toError(failure);
    return value;
  }
  return {
    call<Request, Answer>({ name }: Call<Request, Answer>, request: Request, domain?: string) {
      const answer = previous.then(() => ask(name, request, domain));
      previous = answer.catch(() => {});
      return answer as Promise<Answer>;
    },
    [Symbol.asyncDispose]: () => Promise.resolve(link.close()),
  };
}

/** The server's end. */
export async function answerCall(
  { name, payload, domain }: ControlRequest & { kind: "call" },
  server: Pick<Caller, "call">,
): Promise<ControlReply> {
  try {
    const value = await server.call({ name }, unpack(payload), domain);
    return { kind: "answer", result: pack({ value }) };
  } catch (error) {
    return { kind: "answer", result: pack({ failure: toFailure(error) }) };
  }
}

/** Unlike JSON, this carries all that crosses between workers, bytes included. */
function pack(value: unknown): string {
  return serialize(value).toString("base64");
}

function unpack(text: string): unknown {
  return deserialize(Buffer.from(text, "base64"));
}
