import { serve } from "../../../actors/contract/serve.ts";
import { withChildren, xml } from "../../../xmpp/element.ts";
import { StanzaError } from "../../../xmpp/stanza.ts";
import type { probe } from "./feature.ts";

serve<typeof probe>((context) => ({
  answers: {
    vetRegistration({ registration }) {
      if (registration.node === "refused") throw new StanzaError("not-allowed");
    },
    vetPush({ registration: { node }, notification }) {
      if (node === "muted") return undefined;
      return withChildren(notification, node === "altered" && xml("extra", { xmlns: "urn:test" }));
    },
  },
  commands: {
    async "probe call"({ args, print }) {
      print(JSON.stringify(await context.call({ name: args.name! }, JSON.parse(args.payload!))));
    },
    async "probe emit"({ args, print }) {
      print(JSON.stringify(await context.emit({ name: args.name! }, JSON.parse(args.payload!))));
    },
  },
}));
