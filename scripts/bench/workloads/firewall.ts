import { runCommand, TERCET } from "../../../tests/support/command.ts";
import type { Peer } from "../../peers/mod.ts";
import { measureLoad, type Throughput } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import { cost, type Measurement, type Workload } from "../workload.ts";

/** The stock rules that fetch nothing from the Internet. */
const SCRIPTS = ["module:scripts/spam-blocking.pfw", "module:scripts/spam-strip-xhtml.pfw"];

/** The stock rules let chat between connected clients skip the worker; this one does not. */
const OWN_RULE = "INSPECT: body#~=https?://%S+%.exe\nDROP.";

async function tercet(server: Peer, ...argv: string[]): Promise<string> {
  const config = ["--config", server.path("tercet.toml")];
  const { code, stdout, stderr } = await runCommand([...TERCET, ...argv, ...config]);
  if (code !== 0) throw new Error(`Cannot run "${argv.join(" ")}": ${stderr}`);
  return stdout;
}

export const firewall: Workload = {
  name: "firewall",
  summary: "The chat workload with the stock anti-spam rules, against the same without",
  servers: ["tercet"],
  tercet: { files: { "own.pfw": OWN_RULE } },
  async run(round) {
    const { server } = round;
    const plainConfig = Deno.readTextFileSync(server.path("tercet.toml"));
    const load = new PairChat(await round.crowd.gather(round.scaled(200)), { archived: false });

    async function reloadWith(scripts: string[]): Promise<void> {
      const option = `firewall_scripts = ${JSON.stringify(scripts)}\n`;
      Deno.writeTextFileSync(server.path("tercet.toml"), option + plainConfig);
      await tercet(server, "reload");
    }

    // Plain chat is measured on both sides, so that neither warming up nor drift favours one.
    const before = await measureLoad(round, load);
    await reloadWith(SCRIPTS);
    const stock = await measureLoad(round, load);
    await reloadWith([...SCRIPTS, "own.pfw"]);
    const deliveredBefore = load.delivered;
    const own = await measureLoad(round, load);
    const [{ hits }] = JSON.parse(await tercet(server, "firewall", "stats", "--json"));
    if (hits < load.delivered - deliveredBefore) throw new Error("Some messages met no rule");
    await reloadWith([]);
    const after = await measureLoad(round, load);

    const plainPerSecond = (before.perSecond + after.perSecond) / 2;
    const rows = (rules: string, { cpuPerDelivery, perSecond }: Throughput): Measurement[] => [
      cost(`CPU per delivery, ${rules}`, "µs", cpuPerDelivery),
      {
        metric: `Throughput kept, ${rules}`,
        unit: "%",
        value: 100 * perSecond / plainPerSecond,
        better: "higher",
      },
    ];
    return [
      cost("CPU per delivery, no rules", "µs", (before.cpuPerDelivery + after.cpuPerDelivery) / 2),
      ...rows("stock rules", stock),
      ...rows("stock rules and a pattern", own),
    ];
  },
};
