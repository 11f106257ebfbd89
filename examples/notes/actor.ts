/** The feature's worker. It can reach its own table, and no file or network. */

import {
  bareOf,
  childText,
  domainOf,
  OperatorError,
  parseJid,
  put,
  StanzaError,
  xml,
} from "@tercet/tercet";
import { serve } from "@tercet/tercet/actor";
import { type feature, notes, NOTES_NS } from "./feature.ts";

serve<typeof feature>(({ store, options }) => ({
  hooks: {
    async note({ stanza, from }) {
      const account = bareOf(from);
      if (stanza.attrs.type === "get") {
        return xml("note", { xmlns: NOTES_NS }, await store.get(notes, [account]));
      }
      const note = childText(stanza, "note", NOTES_NS) ?? "";
      if (note.length > options(domainOf(from)).notes_max_length) {
        throw new StanzaError("not-acceptable");
      }
      await store.commit([put(notes, [account], note)]);
    },
  },
  commands: {
    async "notes show"({ args: { jid = "" }, print }) {
      const account = parseJid(jid)?.bare;
      const note = account && await store.get(notes, [account]);
      if (!note) throw new OperatorError(`Cannot show the note of "${jid}": there is none`);
      print(note);
    },
  },
}));
