/** Whether there is room for one more file. */

import { formatDateTime } from "../../xmpp/datetime.ts";
import { xml } from "../../xmpp/element.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { OptionsOf } from "../contract/mod.ts";
import { type feature, UPLOAD_NS } from "./feature.ts";

const DAY_MS = 86_400_000;
const FILES_PER_ACCOUNT = 10_000;
const FILES_PER_DAY = 1000;
const QUOTA_FACTOR = 10;

/** What is in use, open slots included. */
export interface Usage {
  /** The account's files, oldest first. */
  readonly own: readonly { readonly time: number; readonly size: number }[];
  /** The bytes of all accounts. */
  readonly total: number;
}

/** Throws the `StanzaError` to answer with if `size` more bytes are too many. */
export function checkQuotas(
  size: number,
  { own, total }: Usage,
  options: OptionsOf<typeof feature>,
): void {
  const daily = options.http_file_share_daily_quota ??
    options.http_file_share_size_limit * QUOTA_FACTOR;
  const kept = options.http_file_share_user_quota ?? daily * QUOTA_FACTOR;
  const today = own.filter(({ time }) => time > Date.now() - DAY_MS);
  if (bytesOf(today) + size > daily || today.length >= FILES_PER_DAY) {
    throw exceeded(
      `an account may send ${daily} bytes in ${FILES_PER_DAY} files a day`,
      timeOfRoom(today, daily - size),
    );
  }
  if (bytesOf(own) + size > kept || own.length >= FILES_PER_ACCOUNT) {
    throw exceeded(`an account may keep ${kept} bytes in ${FILES_PER_ACCOUNT} files`);
  }
  if (total + size > (options.http_file_share_global_quota ?? Infinity)) {
    throw exceeded("the server's space for files is full");
  }
}

function bytesOf(files: Usage["own"]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/** When enough of today's files will be a day old that the rest are within `allowed`. */
function timeOfRoom(today: Usage["own"], allowed: number): number | undefined {
  let used = bytesOf(today);
  for (const { time, size } of today) {
    used -= size;
    if (used <= allowed) return time + DAY_MS;
  }
  return undefined;
}

function exceeded(why: string, retryAt?: number): StanzaError {
  return new StanzaError("resource-constraint", {
    type: "wait",
    text: `Cannot take the file: ${why}`,
    detail: retryAt === undefined
      ? undefined
      : xml("retry", { xmlns: UPLOAD_NS, stamp: formatDateTime(retryAt) }),
  });
}
