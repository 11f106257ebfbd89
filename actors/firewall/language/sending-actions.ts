/** The actions that make new stanzas. */

import { type Element, withAttrs, xml } from "../../../xmpp/element.ts";
import { randomId } from "../../../xmpp/ids.ts";
import { parseJid } from "../../../xmpp/jid.ts";
import { mayBounce } from "../../../xmpp/stanza.ts";
import { type Action, andThen, type Ending, type Subject } from "./model.ts";
import { type Compilers, required } from "./scope.ts";
import { partsOf, ScriptError } from "./syntax.ts";

const FORWARD_NS = "urn:xmpp:forward:0";
const REPORTING_NS = "urn:xmpp:reporting:1";

export const sendingActions: Compilers<Action> = {
  "REDIRECT"(value, { place }) {
    const to = address(value);
    const ending: Ending = { kind: "redirect", by: place };
    return (subject) => {
      const sent = subject.effects.send(withAttrs(subject.stanza, { to }), subject);
      return andThen(sent, () => ending);
    };
  },

  "COPY"(value) {
    const to = address(value);
    return sending(({ stanza }) => withAttrs(stanza, { to }));
  },

  "FORWARD"(value) {
    const to = address(value);
    return sending(({ stanza, domain }) => xml("message", { from: domain, to }, forwarded(stanza)));
  },

  "REPORT TO"(value) {
    const form = /^(\S+)(?: +(\S+)(?: +(.+))?)?$/s;
    const [recipient, word = "abuse", text] = partsOf(value, form, "abuse@example.org spam");
    const to = address(recipient);
    const reason = word === "spam" || word === "abuse" ? `urn:xmpp:reporting:${word}` : word;
    const explanation = text === undefined ? undefined : xml("text", {}, text);
    const report = xml("report", { xmlns: REPORTING_NS, reason }, explanation);
    return sending(({ stanza, domain }) =>
      xml("message", { from: domain, to, id: randomId() }, forwarded(stanza), report)
    );
  },

  "REPLY"(value) {
    required(value);
    return (subject) => {
      const { stanza, from } = subject;
      if (!mayBounce(stanza)) return;
      const type = stanza.name === "iq" ? "result" : stanza.attrs.type;
      const attrs = { id: stanza.attrs.id, type, from: stanza.attrs.to, to: from };
      subject.effects.reply(xml(stanza.name, attrs, xml("body", {}, value)), subject);
    };
  },
};

function address(value: string): string {
  const jid = parseJid(required(value));
  if (jid) return jid.full;
  throw new ScriptError(`Cannot send to "${value}": expected an XMPP address, without expressions`);
}

/** The stanza goes on without waiting for the new one. */
function sending(make: (subject: Subject) => Element): Action {
  return (subject) => void subject.effects.send(make(subject), subject);
}

function forwarded(stanza: Element): Element {
  return xml("forwarded", { xmlns: FORWARD_NS }, stanza);
}
