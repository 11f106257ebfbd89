import type { Call } from "../../../actors/contract/mod.ts";
import type { TestServer } from "../../support/mod.ts";

export { feature as probe } from "./feature.ts";

/** Makes a call, and returns its answer or `{ error: condition }`. */
export async function call<Request>(
  server: TestServer,
  { name }: Call<Request, unknown>,
  request: NoInfer<Request>,
) {
  return JSON.parse((await server.run("probe", "call", name, JSON.stringify(request))).stdout);
}

/** The events about one account, oldest first. */
export async function eventsOf(server: TestServer, jid: string) {
  return JSON.parse((await server.run("probe", "events", jid)).stdout);
}
