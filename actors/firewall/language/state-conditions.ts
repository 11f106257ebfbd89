/** Conditions on the time, the connection, and what earlier stanzas left behind. */

import { IpSet } from "../../../xmpp/ip-set.ts";
import { bareOf } from "../../../xmpp/jid.ts";
import { compileDays, compileTimes, type Period } from "./calendar.ts";
import { compileCountry } from "./countries.ts";
import { compileTemplate } from "./expressions.ts";
import { andThen, type Condition } from "./model.ts";
import { OriginMarks } from "./origin-marks.ts";
import { type Compilers, required, type Scope } from "./scope.ts";
import { partsOf, ScriptError } from "./syntax.ts";

export const stateConditions: Compilers<Condition> = {
  "TIME": (value) => during(compileTimes(required(value))),
  "DAY": (value) => during(compileDays(required(value))),

  "LIMIT"(value, { defined }) {
    const [name, source] = partsOf(value, /^(\w+)(?: +on +(.+))?$/s, "RATE on $<@from|bare>");
    const rate = defined.rates.require(name);
    if (source === undefined) return () => !rate.take();
    const key = compileTemplate(source);
    return (subject) => !rate.takeFor(key(subject));
  },

  "ORIGIN MARKED"(value, { environment }) {
    const marks = new OriginMarks(environment.keep);
    const { mark, isRecent } = markTest(value);
    return ({ origin }) => isRecent(marks.setAt(origin.id, mark));
  },

  "USER MARKED"(value, scope) {
    const { mark, isRecent } = markTest(value);
    if (!hasUserMarks(scope)) return () => false;
    return ({ facts, from }) =>
      andThen(facts.flags(bareOf(from)), (flags) => {
        const flag = flags.get(mark);
        return flag !== undefined && isRecent(flag.when * 1000);
      });
  },

  "FROM COUNTRY"(value, scope) {
    const matches = compileCountry(value.trim());
    const { countryOf } = scope.environment;
    if (!countryOf) scope.warn('Every country is unknown, as "geoip_ipv4_country" is not set');
    return ({ origin: { ip } }) => matches(ip === undefined ? undefined : countryOf?.(ip));
  },

  "FROM IP": fromNetwork,
  "FROM SUBNET": fromNetwork,
};

/** Whether the marks of accounts are on. Warns if not. */
export function hasUserMarks(scope: Scope): boolean {
  const isOn = scope.environment.options.firewall_experimental_user_marks;
  if (!isOn) scope.warn('No account is marked, as "firewall_experimental_user_marks" is off');
  return isOn;
}

function during(period: Period): Condition {
  return () => period(new Date());
}

function markTest(value: string): { mark: string; isRecent(setAt?: number): boolean } {
  const form = /^([^\s()]+)(?: *\( *(\d+(?:\.\d+)?) *s? *\))?$/;
  const [mark, seconds] = partsOf(value, form, "spammer (600s)");
  const longestAgo = Number(seconds ?? Infinity) * 1000;
  return { mark, isRecent: (setAt) => setAt !== undefined && Date.now() - setAt < longestAgo };
}

function fromNetwork(value: string): Condition {
  const networks = new IpSet();
  if (!networks.add(required(value))) {
    throw new ScriptError(
      `Cannot read "${value}": expected an address or a prefix, as 192.0.2.0/24`,
    );
  }
  return ({ origin: { ip } }) => ip !== undefined && networks.contains(ip);
}
