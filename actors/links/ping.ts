import { xml } from "../../xmpp/element.ts";
import { prepareDomain } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type CommandInput, OperatorError, probeLink, type StepReport } from "../contract/mod.ts";
import type { LinksContext } from "./feature.ts";

/** A server that has no XEP-0199 answers with one of these, which proves the way back as well. */
const NOT_IMPLEMENTED = new Set(["service-unavailable", "feature-not-implemented"]);
const STEP_WIDTH = "authentication".length;

interface Step extends Omit<StepReport, "step"> {
  readonly step: StepReport["step"] | "ping";
}

/** `tercet s2s ping`. */
export async function ping(context: LinksContext, input: CommandInput): Promise<number> {
  const { server, domains } = context.settings;
  const remote = domainNamed(input.args.domain ?? "");
  const local = domainNamed(String(input.flags.from ?? domains[0].name));
  const steps: Step[] = await context.call(probeLink, { local, remote });
  if (!server.serving) input.warn("Tercet is stopped, so dialback and the way back cannot work");
  else if (steps.at(-1)?.ok) steps.push(await roundTrip(context, local, remote));

  const failed = steps.at(-1)?.ok ? undefined : steps.findLast(({ ok }) => !ok);
  if (input.flags.json) {
    input.print(
      JSON.stringify({ local, remote, ok: !failed, failed: failed?.step, steps }, null, 2),
    );
  } else {
    for (const { step, ok, detail } of steps) {
      input.print(`${step.padEnd(STEP_WIDTH)}  ${ok ? "ok    " : "FAILED"}  ${detail}`);
    }
  }
  if (failed) input.warn(`Cannot reach "${remote}": ${failed.step} failed: ${failed.detail}`);
  return failed ? 1 : 0;
}

async function roundTrip(context: LinksContext, from: string, to: string): Promise<Step> {
  const began = performance.now();
  try {
    const request = xml("ping", { xmlns: "urn:xmpp:ping" });
    await context.request(xml("iq", { type: "get", from, to }, request));
  } catch (error) {
    if (!(error instanceof StanzaError)) throw error;
    if (!NOT_IMPLEMENTED.has(error.condition)) {
      const text = error.details.text ?? `can ${to} find ${from} and connect to it?`;
      return { step: "ping", ok: false, detail: `${error.condition} (${text})` };
    }
  }
  const detail = `answered in ${Math.round(performance.now() - began)} ms`;
  return { step: "ping", ok: true, detail };
}

function domainNamed(text: string): string {
  const domain = prepareDomain(text);
  if (domain) return domain;
  throw new OperatorError(`Cannot use "${text}": expected a domain such as example.org`);
}
