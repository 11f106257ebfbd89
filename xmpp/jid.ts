/** XMPP addresses (RFC 7622). */

import { detach } from "./detach.ts";
// Their tables cost each worker 4 MB and 50 ms, and ASCII addresses never need them.
import defer * as idna from "./idna.ts";
import defer * as precis from "./precis.ts";

/** A prepared address. Two are the same address exactly if their `full` strings are equal. */
export interface Jid {
  readonly local?: string;
  readonly domain: string;
  readonly resource?: string;
  readonly bare: string;
  /** Equals `bare` if there is no resource. */
  readonly full: string;
}

const MAX_PART_BYTES = 1023;
/** Preparation can shorten a part, but not from beyond this; longer input is refused unread. */
const MAX_PART_INPUT = 2 * MAX_PART_BYTES;
const MAX_NAME_LENGTH = 253;
const CACHE_ENTRIES = 8192;
const MAX_CACHED_LENGTH = 160;

const VISIBLE_ASCII = /^[!-~]+$/;
const PRINTABLE_ASCII = /^[ -~]+$/;
const EXCLUDED_FROM_LOCAL = /["&'/:<>@]/;
const ASCII_LABEL = /^(?!-)[a-z0-9-]{1,63}(?<!-)$/;
const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/;
const BRACKETED = /^\[[0-9a-f:.]{2,45}\]$/i;

const encoder = new TextEncoder();
const cache = new Map<string, Jid>();

/** Splits and prepares an address; `undefined` if it is malformed. */
export function parseJid(text: string): Jid | undefined {
  if (text.length > MAX_CACHED_LENGTH) return prepareJid(detach(text));
  const known = cache.get(text);
  if (known) return known;
  const key = detach(text);
  const jid = prepareJid(key);
  if (!jid) return undefined;
  if (cache.size >= CACHE_ENTRIES) cache.clear();
  cache.set(key, jid);
  return jid;
}

function prepareJid(text: string): Jid | undefined {
  const domain = prepareDomain(domainOf(text));
  if (domain === undefined) return undefined;

  const givenLocal = localOf(text);
  const local = givenLocal === undefined ? undefined : prepareLocal(givenLocal);
  if (givenLocal !== undefined && local === undefined) return undefined;

  const givenResource = resourceOf(text);
  const resource = givenResource === undefined ? undefined : prepareResource(givenResource);
  if (givenResource !== undefined && resource === undefined) return undefined;

  const bare = local === undefined ? domain : `${local}@${domain}`;
  const full = resource === undefined ? bare : `${bare}/${resource}`;
  return Object.freeze({ local, domain, resource, bare, full });
}

/** Prepares the part before the `@`; `undefined` if it is not allowed. */
export function prepareLocal(text: string): string | undefined {
  if (text.length > MAX_PART_INPUT) return undefined;
  const local = VISIBLE_ASCII.test(text) ? text.toLowerCase() : precis.usernameCaseMapped(text);
  return local === undefined || EXCLUDED_FROM_LOCAL.test(local) ? undefined : withinLimit(local);
}

/** Prepares the part after the `/`; `undefined` if it is not allowed. */
export function prepareResource(text: string): string | undefined {
  if (text.length > MAX_PART_INPUT) return undefined;
  const resource = PRINTABLE_ASCII.test(text) ? text : precis.opaqueString(text);
  return resource === undefined ? undefined : withinLimit(resource);
}

/** Prepares a domain: lower case, U-labels, no final dot; `undefined` if it is not allowed. */
export function prepareDomain(text: string): string | undefined {
  if (text.length > MAX_PART_BYTES) return undefined;
  if (BRACKETED.test(text)) return URL.parse(`http://${text}`)?.hostname;
  if (!VISIBLE_ASCII.test(text) || /xn--/i.test(text)) return idna.toUnicodeName(text);
  const name = (text.endsWith(".") ? text.slice(0, -1) : text).toLowerCase();
  if (name.length > MAX_NAME_LENGTH) return undefined;
  const labels = name.split(".");
  return labels.every((label) => ASCII_LABEL.test(label)) ? name : undefined;
}

function withinLimit(part: string): string | undefined {
  const fits = part.length * 3 <= MAX_PART_BYTES || encoder.encode(part).length <= MAX_PART_BYTES;
  return fits ? part : undefined;
}

/** A prepared address without its resource. */
export function bareOf(jid: string): string {
  const slash = jid.indexOf("/");
  return slash < 0 ? jid : jid.slice(0, slash);
}

/** The domain of a prepared address. */
export function domainOf(jid: string): string {
  const bare = bareOf(jid);
  return bare.slice(bare.indexOf("@") + 1);
}

/** The part of a prepared address before the `@`. */
export function localOf(jid: string): string | undefined {
  const at = bareOf(jid).indexOf("@");
  return at < 0 ? undefined : jid.slice(0, at);
}

/** The part of a prepared address after the first `/`. */
export function resourceOf(jid: string): string | undefined {
  const slash = jid.indexOf("/");
  return slash < 0 ? undefined : jid.slice(slash + 1);
}

/** Whether a prepared domain is an IPv4 address, or an IPv6 address in brackets. */
export function isIpLiteral(domain: string): boolean {
  return domain.startsWith("[") || IPV4.test(domain);
}

/** A prepared domain as DNS, TLS and HTTP spell it. */
export function toAsciiDomain(domain: string): string {
  return VISIBLE_ASCII.test(domain) ? domain : idna.toAsciiName(domain) ?? domain;
}
