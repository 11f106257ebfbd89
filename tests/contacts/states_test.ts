import assert from "node:assert/strict";
import type { Subscription } from "../../actors/roster/messages.ts";
import {
  inboundStep,
  outboundStep,
  type Relation,
  SUBSCRIPTION_TYPES,
} from "../../actors/roster/states.ts";

// RFC 6121 Appendix A. A state is a subscription with +out, +in and +pre(-approved). After it come
// the results of subscribe, subscribed, unsubscribe and unsubscribed: ">" marks a stanza that goes
// on, "!" an automatic approval, and "=" no change.
const OUTBOUND = `
  none         >none+out     none+pre      >=        =
  none+out     >=            none+out+pre  >none     =
  none+in      >none+out+in  >from         >=        >none
  none+out+in  >=            >from+out     >none+in  >none+out
  to           >=            to+pre        >none     =
  to+in        >=            >both         >none+in  >to
  from         >from+out     =             >=        >none
  from+out     >=            =             >from     >none+out
  both         >=            =             >from     >to
  none+pre     >none+out+pre =             >=        none
  to+pre       >=            =             >none+pre to`;
const INBOUND = `
  none         >none+in      =       =          =
  none+out     >none+out+in  >to     =          >none
  none+in      =             =       >none      =
  none+out+in  =             >to+in  >none+out  >none+in
  to           >to+in        =       =          >none
  to+in        =             =       >to        >none+in
  from         !=            =       >none      =
  from+out     !=            >both   >none+out  >from
  both         !=            =       >to        >from
  none+pre     !from         =       =          =
  none+out+pre !from+out     >to+pre =          >none+pre
  to+pre       !both         =       =          >none+pre`;

function parseState(state: string): Relation {
  const [subscription, ...flags] = state.split("+");
  const item = {
    subscription: subscription as Subscription,
    ask: flags.includes("out") || undefined,
    approved: flags.includes("pre") || undefined,
    name: "Bob",
    groups: ["Work"],
  };
  return { item, pending: flags.includes("in") };
}

for (
  const [half, table, step] of [["outbound", OUTBOUND, outboundStep], [
    "inbound",
    INBOUND,
    inboundStep,
  ]] as const
) {
  Deno.test(`${half} subscription stanzas follow the RFC's tables`, () => {
    for (const row of table.trim().split("\n")) {
      const [state, ...cells] = row.trim().split(/ +/);
      SUBSCRIPTION_TYPES.forEach((type, index) => {
        const cell = cells[index];
        const { next, passes, approves = false } = step(parseState(state), type);
        assert.deepEqual({ state, type, next, passes, approves }, {
          state,
          type,
          next: parseState(cell.replace(/^[>!]/, "").replace("=", state)),
          passes: cell.startsWith(">"),
          approves: cell.startsWith("!"),
        });
      });
    }
  });
}

Deno.test("a stranger's stanzas put nothing in the roster", () => {
  for (const type of SUBSCRIPTION_TYPES) {
    assert.equal(inboundStep({ pending: false }, type).next.item, undefined);
  }
});
