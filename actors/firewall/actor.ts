import type { Filter, Settings } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { takeListEvent } from "../lib/pubsub-list.ts";
import { Checkpoint } from "./checkpoint.ts";
import { hitsOf, mark, printRecent, printStats, unmark } from "./commands.ts";
import type { feature } from "./feature.ts";
import { KeptState } from "./kept-state.ts";
import type { Rule } from "./language/model.ts";
import { BUILT_IN_CHAINS } from "./language/syntax.ts";
import { LiveFacts } from "./live-facts.ts";
import { LiveLists } from "./live-lists.ts";
import type { Decision, RuleHits } from "./messages.ts";
import type { FirewallOptions } from "./options.ts";
import { compileDomains } from "./rule-sets.ts";
import { harmlessMatches } from "./shortcut.ts";

/** What a worker leaves to the next, as when a reload changes which files it may read. */
interface Legacy {
  readonly state: ReadonlyMap<string, unknown>;
  readonly decisions: Decision[];
}

const LEGACY = "legacy";
const KINDS = ["message", "presence", "iq"] as const;

serve<typeof feature>(async (context) => {
  const legacy = context.memory.get<Legacy>(LEGACY);
  const facts = new LiveFacts(context);
  const checkpoint = new Checkpoint(context, facts, legacy?.decisions ?? []);
  let state = legacy?.state;
  let lists: LiveLists | undefined;
  /** The counters of the rules that match stanzas which never come here. */
  const undercounted = new Set<Rule["counter"]>();
  const hits = (): RuleHits[] => hitsOf(checkpoint.rules.values(), undercounted);
  const deliver: Filter = (envelope) => checkpoint.check("deliver", envelope);

  /** Compiles everything, and changes nothing until the returned function is called. */
  async function prepare(settings: Settings<FirewallOptions>): Promise<() => void> {
    const nextState = new KeptState(state);
    const nextLists = new LiveLists(context, settings, lists);
    const warnings = new Set<string>();
    const rules = await compileDomains(
      settings,
      nextLists,
      nextState,
      (text) => warnings.add(text),
    );
    return () => {
      checkpoint.rules = rules;
      state = nextState.entries;
      lists = nextLists;
      nextState.forgetPrevious();
      nextLists.takeOver();
      facts.replaceStandings();
      suspendIdleHooks();
      for (const warning of warnings) context.log.warn("A script may be mistaken", { warning });
    };
  }

  function suspendIdleHooks(): void {
    const ruleSets = [...checkpoint.rules.values()].flatMap(({ live, shadow }) => [live, shadow]);
    for (const name of BUILT_IN_CHAINS) {
      if (!ruleSets.some((rules) => rules?.chain(name).length)) context.suspend(name);
    }
    undercounted.clear();
    for (const kind of KINDS) {
      const matches = ruleSets.map((rules) => rules ? harmlessMatches(rules, kind) : []);
      if (!matches.every((rules) => rules !== undefined)) continue;
      context.suspend(`${kind}ToConnected`);
      for (const { counter } of matches.flat()) undercounted.add(counter);
    }
    if (!lists?.followed.size) context.suspend("listEvent");
  }

  (await prepare(context.settings))();
  context.memory.delete(LEGACY);

  return {
    hooks: {
      preroute: (envelope) => checkpoint.check("preroute", envelope),
      deliver,
      messageToConnected: deliver,
      presenceToConnected: deliver,
      iqToConnected: deliver,
      deliver_remote: (envelope) => checkpoint.check("deliver_remote", envelope),
      listEvent: (envelope) => takeListEvent(lists?.followed.values() ?? [], envelope),
    },
    answers: {
      ruleHits: hits,
      recentDecisions: ({ limit }) => checkpoint.decisions.toReversed().slice(0, limit),
    },
    listens: {
      rosterChanged: (change) => facts.rosters.apply(change),
      flagChanged: (change) => facts.accountFlags.apply(change),
      flagsImported: ({ jids }) => jids.forEach((jid) => facts.accountFlags.forget(jid)),
      standingsChanged: (standings) => facts.replaceStandings(standings),
      accountRemoved({ jid }): void {
        facts.accountFlags.forget(jid);
        checkpoint.forget(jid);
      },
    },
    commands: {
      "firewall stats": (input) => printStats(context, hits(), input),
      "firewall recent": (input) => printRecent(context, checkpoint.decisions.toReversed(), input),
      "firewall mark": (input) => mark(context, input),
      "firewall unmark": (input) => unmark(context, input),
    },
    reload: prepare,
    stop(): void {
      context.memory.set(LEGACY, { state, decisions: checkpoint.decisions });
      lists?.save();
    },
  };
});
