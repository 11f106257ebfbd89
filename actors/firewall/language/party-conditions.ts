/** Conditions on the sender, the recipient, and what they are to each other. */

import { bareOf, domainOf, resourceOf } from "../../../xmpp/jid.ts";
import { type HostStandings, isInGroup, may, roleOf } from "../../groups/messages.ts";
import type { Roster } from "../../lib/roster-cache.ts";
import { contactSeesOwner, ownerSeesContact } from "../../roster/messages.ts";
import { compileTemplate } from "./expressions.ts";
import { compileJidMatch } from "./jid-match.ts";
import { andThen, type Condition, type Subject } from "./model.ts";
import { type Compilers, required, type Scope, type Zone } from "./scope.ts";

type Side = "from" | "to";

const SERVER_WIDE_ADMIN = "prosody:operator";

export const partyConditions: Compilers<Condition> = {
  ...conditionsOn("from"),
  ...conditionsOn("to"),

  "TO SELF": () => ({ stanza, from, to, origin }) =>
    stanza.attrs.to === undefined || (origin.kind === "client" && to === bareOf(from)),
  "TO FULL JID": () => ({ toConnected }) => toConnected,
  "FROM FULL JID": () => ({ from }) => resourceOf(from) !== undefined,

  "ENTERING": (value, scope) => crossing(zoneNamed(value, scope), "to", "from"),
  "LEAVING": (value, scope) => crossing(zoneNamed(value, scope), "from", "to"),

  "IN ROSTER"(value) {
    const wanted = ["", "yes", "true"].includes(value.trim().toLowerCase());
    return byRoster(({ items }, sender) => items.has(sender) === wanted);
  },

  "IN ROSTER GROUP"(value) {
    const group = required(value);
    return byRoster(({ items }, sender) => items.get(sender)?.groups.includes(group) ?? false);
  },

  "SUBSCRIBED"() {
    const recipientSees = byRoster(({ items }, sender) => ownerSeesContact(items.get(sender)));
    return (subject) => {
      const { facts, from, to } = subject;
      if (isOwn(subject)) return true;
      if (facts.domain(domainOf(to))?.kind === "host") return recipientSees(subject);
      const roster = facts.roster(bareOf(from));
      return andThen(roster, ({ items }) => contactSeesOwner(items.get(bareOf(to))));
    };
  },

  "PENDING SUBSCRIPTION FROM SENDER"() {
    const isPending = byRoster(({ pending }, sender) => pending.has(sender));
    return (subject) => isOwn(subject) || isPending(subject);
  },

  "SENT DIRECTED PRESENCE TO SENDER": () => ({ facts, from, to }) =>
    facts.hasDirectedPresence(bareOf(to), from),

  "CROSSING GROUPS"(value) {
    const groups = required(value).split(",").map((group) => group.trim());
    return byStandings((on, { from, to }) =>
      !groups.some((group) =>
        isInGroup(on, bareOf(from), group) && isInGroup(on, bareOf(to), group)
      )
    );
  },

  "MAY"(value) {
    const permission = required(value);
    return byStandings((on, { from }) => may(on, bareOf(from), permission));
  },
};

/** The conditions that exist for both sides, as `FROM …` and `TO …`. */
function conditionsOn(side: Side): Compilers<Condition> {
  const word = side.toUpperCase();
  return {
    [word](value: string): Condition {
      const matches = compileJidMatch(required(value));
      return (subject) => matches(subject[side]);
    },
    [`${word} EXACTLY`](value: string): Condition {
      const wanted = compileTemplate(required(value));
      return (subject) => subject[side] === wanted(subject);
    },
    [`${word} GROUP`](value: string): Condition {
      const group = required(value);
      return byStandings((on, subject) => isInGroup(on, bareOf(subject[side]), group));
    },
    [`${word} ROLE`](value: string): Condition {
      const role = required(value);
      return byStandings((on, subject) => roleOf(on, bareOf(subject[side])) === role);
    },
    [`${word} ADMIN`]: (): Condition => (subject) => isAdmin(subject, side, subject.domain),
    [`${word} ADMIN OF`](value: string): Condition {
      if (required(value) === "*") {
        return byStandings((on, subject) =>
          roleOf(on, bareOf(subject[side])) === SERVER_WIDE_ADMIN
        );
      }
      const domain = compileTemplate(value.trim());
      return (subject) => isAdmin(subject, side, domain(subject));
    },
  };
}

function isOwn({ from, to }: Subject): boolean {
  return bareOf(from) === bareOf(to);
}

function isAdmin(subject: Subject, side: Side, domain: string): boolean {
  return subject.facts.domain(domain)?.admins.includes(bareOf(subject[side])) ?? false;
}

/** A test of the recipient's roster. */
function byRoster(test: (roster: Roster, sender: string) => boolean): Condition {
  return ({ facts, from, to }) =>
    andThen(facts.roster(bareOf(to)), (roster) => test(roster, bareOf(from)));
}

function byStandings(
  test: (on: HostStandings | undefined, subject: Subject) => boolean,
): Condition {
  return (subject) => andThen(subject.facts.standings(subject.domain), (on) => test(on, subject));
}

function zoneNamed(value: string, scope: Scope): Zone {
  const name = required(value);
  if (name === "$local") return (jid, facts) => facts.domain(domainOf(jid)) !== undefined;
  const zone = scope.defined.zones.get(name);
  if (!zone) scope.warn(`The zone "${name}" is not defined, so it is empty`);
  return zone ?? (() => false);
}

function crossing(contains: Zone, inside: Side, outside: Side): Condition {
  return (subject) =>
    contains(subject[inside], subject.facts) && !contains(subject[outside], subject.facts);
}
