/** What a host says about its software and its clock. */

import { formatDateTime } from "../../xmpp/datetime.ts";
import { type Element, xml } from "../../xmpp/element.ts";
import type { ServerFacts } from "../contract/mod.ts";
import { LAST_ACTIVITY_NS, TIME_NS, VERSION_NS } from "./namespaces.ts";

const SYSTEM_NAMES: Readonly<Record<string, string>> = {
  darwin: "macOS",
  linux: "Linux",
  windows: "Windows",
};

/** XEP-0092. */
export function softwareVersion(server: ServerFacts, hideSystem: boolean): Element {
  return xml(
    "query",
    { xmlns: VERSION_NS },
    xml("name", {}, "Tercet"),
    xml("version", {}, server.version),
    !hideSystem && xml("os", {}, SYSTEM_NAMES[Deno.build.os] ?? Deno.build.os),
  );
}

/** XEP-0202. */
export function entityTime(now: Date): Element {
  const minutesAhead = -now.getTimezoneOffset();
  const hoursAndMinutes = new Date(Math.abs(minutesAhead) * 60_000).toISOString().slice(11, 16);
  return xml(
    "time",
    { xmlns: TIME_NS },
    xml("tzo", {}, minutesAhead < 0 ? "-" : "+", hoursAndMinutes),
    xml("utc", {}, formatDateTime(now.getTime())),
  );
}

/** XEP-0012, as a host answers it. */
export function uptime(server: ServerFacts): Element {
  const seconds = Math.max(0, Math.floor((Date.now() - server.startedAt) / 1000));
  return xml("query", { xmlns: LAST_ACTIVITY_NS, seconds });
}
