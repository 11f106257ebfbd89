import { DOMParser, onErrorStopParsing } from "@xmldom/xmldom";
import { decodeTextFile } from "../../xmpp/text-file.ts";
import { messageOf, OperatorError, type OptionsOf } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import type { feature } from "./feature.ts";

const OPEN_POLICY = `<?xml version="1.0"?>
<!DOCTYPE cross-domain-policy SYSTEM "/xml/dtds/cross-domain-policy.dtd">
<cross-domain-policy>
<site-control permitted-cross-domain-policies="master-only"/>
<allow-access-from domain="*"/>
</cross-domain-policy>
`;

async function loadPolicy(options: OptionsOf<typeof feature>): Promise<string> {
  const { crossdomain_file: file, crossdomain_string: given = OPEN_POLICY } = options;
  try {
    const policy = file ? decodeTextFile(await Deno.readFile(file)) : given;
    const parser = new DOMParser({ onError: onErrorStopParsing });
    const root = parser.parseFromString(policy, "text/xml").documentElement;
    if (root?.tagName === "cross-domain-policy") return policy;
    throw new Error("its root element must be <cross-domain-policy>");
  } catch (error) {
    const source = file ?? "crossdomain_string";
    throw new OperatorError(`Cannot load the Flash policy "${source}": ${messageOf(error)}`);
  }
}

serve<typeof feature>(async (context) => {
  let policy = await loadPolicy(context.options());
  return {
    answers: { policy: () => `${policy}\0` },
    async reload({ options }) {
      const next = await loadPolicy(options);
      return () => policy = next;
    },
  };
});
