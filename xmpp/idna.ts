/** Internationalised domain names: UTS #46 mapping, held to the characters of IDNA2008. */

// @ts-types="@types/tr46"
import tr46 from "tr46";
import { isIdentifier } from "./precis.ts";

// Hyphens are checked here instead, as names such as `r3--a.example` are in use.
const RULES = { checkBidi: true, checkJoiners: true, useSTD3ASCIIRules: true };
const MAX_LABEL_LENGTH = 63;

/** The name in U-labels, without a final dot; `undefined` if it is no valid DNS name. */
export function toUnicodeName(text: string): string | undefined {
  const { domain, error } = tr46.toUnicode(text, RULES);
  if (error) return undefined;
  const name = domain.endsWith(".") ? domain.slice(0, -1) : domain;
  if (!name.split(".").every(isLabel)) return undefined;
  return toAsciiName(name) === undefined ? undefined : name;
}

/** The name in A-labels; `undefined` if it is invalid or too long for DNS. */
export function toAsciiName(name: string): string | undefined {
  return tr46.toASCII(name, { ...RULES, verifyDNSLength: true }) ?? undefined;
}

function isLabel(label: string): boolean {
  // Checked before Punycode, which takes quadratic time and only makes a label longer.
  if ([...label].length > MAX_LABEL_LENGTH) return false;
  return !label.startsWith("-") && !label.endsWith("-") && isIdentifier(label);
}
