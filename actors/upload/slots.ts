/** Answers requests for upload slots. */

import { child, type Element, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { printable } from "../../xmpp/printable.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Domain, Envelope } from "../contract/mod.ts";
import { hashToken } from "../lib/bearer.ts";
import { UPLOAD_NS, type UploadContext } from "./feature.ts";
import type { Ledger } from "./ledger.ts";
import { encodeName, isAmong, parseMediaType, UNKNOWN_TYPE } from "./media-types.ts";
import type { FileFacts } from "./tables.ts";

const LONGEST_NAME = 255;
const TOKEN_LENGTH = 32;

export async function giveSlot(
  context: UploadContext,
  ledger: Ledger,
  { stanza, from, to }: Envelope,
): Promise<Element> {
  const service = context.domain(to);
  if (!service) throw new StanzaError("service-unavailable");
  const owner = bareOf(from);
  if (!mayUpload(context, service, owner)) {
    throw new StanzaError("forbidden", { text: `Cannot take files from "${owner}"` });
  }
  const facts = readRequest(child(stanza, "request", UPLOAD_NS)?.attrs ?? {});
  checkLimits(context, service, facts);
  const base = service.urls.file_share;
  if (base === undefined) {
    const text = "Cannot take files: the server has no HTTP listener";
    throw new StanzaError("service-unavailable", { text });
  }
  const token = randomId(TOKEN_LENGTH);
  const holding = { owner, service: service.name, size: facts.size };
  const id = await ledger.reserve(holding, facts, await hashToken(token));
  const url = `${base}/${id}/${encodeName(facts.name)}`;
  return xml(
    "slot",
    { xmlns: UPLOAD_NS },
    xml("get", { url }),
    xml("put", { url }, xml("header", { name: "Authorization" }, `Bearer ${token}`)),
  );
}

function mayUpload(context: UploadContext, service: Domain, owner: string): boolean {
  const listed = context.options(service.name).http_file_share_access;
  if (listed.length === 0) return domainOf(owner) === service.host;
  return listed.includes(owner) || listed.includes(domainOf(owner));
}

function readRequest(attrs: Element["attrs"]): FileFacts {
  const { filename: name = "", size = "" } = attrs;
  if (/^\.{0,2}$|\//.test(name) || name.length > LONGEST_NAME || printable(name) !== name) {
    throw malformed(`a name of 1 to ${LONGEST_NAME} characters, without slashes or controls`);
  }
  if (!/^\d+$/.test(size) || Number(size) === 0) throw malformed("a size of at least 1 byte");
  const type = parseMediaType(attrs["content-type"] || UNKNOWN_TYPE);
  if (type === undefined) throw malformed('a content type such as "image/png", or none');
  return { name, type, size: Number(size) };
}

function malformed(needed: string): StanzaError {
  return new StanzaError("bad-request", { text: `Cannot take the file: it needs ${needed}` });
}

function checkLimits(context: UploadContext, service: Domain, { size, type }: FileFacts): void {
  const options = context.options(service.name);
  const largest = String(options.http_file_share_size_limit);
  if (size > options.http_file_share_size_limit) {
    throw new StanzaError("not-acceptable", {
      text: `Cannot take the file: it may have at most ${largest} bytes`,
      detail: xml("file-too-large", { xmlns: UPLOAD_NS }, xml("max-file-size", {}, largest)),
    });
  }
  const allowed = options.http_file_share_allowed_file_types;
  if (allowed.length > 0 && !isAmong(type, allowed)) {
    const text = `Cannot take a file of type "${type}": the types are ${allowed.join(", ")}`;
    throw new StanzaError("not-acceptable", { text });
  }
}
