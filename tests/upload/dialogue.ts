import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { child, childText } from "../../xmpp/element.ts";
import { type Client, escapeXml, type TestServer } from "../support/mod.ts";

export const NS = "urn:xmpp:http:upload:0";

export function slotRequest(
  size: number | string,
  name = "a.bin",
  type?: string,
  host = "localhost",
) {
  const typed = type === undefined ? "" : `content-type="${escapeXml(type)}"`;
  return `<iq type="get" to="upload.${host}">
    <request xmlns="${NS}" filename="${escapeXml(name)}" size="${size}" ${typed}/></iq>`;
}

export async function getSlot(
  server: TestServer,
  user: Client,
  size: number,
  name?: string,
  type?: string,
) {
  const slot = child(await user.iq(slotRequest(size, name, type)), "slot", NS);
  const path = new URL(child(slot, "get")!.attrs.url!).pathname;
  const headers = { Authorization: childText(child(slot, "put"), "header")! };
  return {
    path,
    headers,
    isOnDisk: () => existsSync(`${server.directory}/data/uploads/${path.split("/")[2]}`),
    put: (body: BodyInit) => statusOf(server.fetch(path, { method: "PUT", headers, body })),
    status: () => statusOf(server.fetch(path)),
  };
}

export async function upload(
  server: TestServer,
  user: Client,
  body: string,
  name?: string,
  type?: string,
) {
  const slot = await getSlot(server, user, body.length, name, type);
  assert.equal(await slot.put(body), 201);
  return slot;
}

export async function statusOf(pending: Promise<Response>): Promise<number> {
  const response = await pending;
  await response.arrayBuffer();
  return response.status;
}
