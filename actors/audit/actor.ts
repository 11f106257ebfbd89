import { messageOf } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import type { feature } from "./feature.ts";
import { Journal } from "./journal.ts";
import { Logins } from "./logins.ts";
import { readPage } from "./query.ts";
import { countriesFor, Recorder } from "./recorder.ts";
import { abuseReport, accountReport, commandReport, flagReport, linkReport } from "./reports.ts";
import { ServerStatus } from "./status.ts";

const PRUNE_INTERVAL_MS = 3_600_000;

serve<typeof feature>(async (context) => {
  const journal = new Journal(context);
  const recorder = new Recorder(context, journal, await countriesFor(context.options()));
  const logins = new Logins(context, recorder);
  const status = new ServerStatus(context, recorder);

  function prune(): void {
    journal.prune().catch((error) => {
      context.log.warn("Cannot prune the audit log", { error: messageOf(error) });
    });
  }

  if (context.settings.server.serving) {
    await status.resume();
    prune();
    setInterval(prune, PRUNE_INTERVAL_MS);
  }

  return {
    answers: {
      queryAudit: (query) => readPage(context.store, query),
      importAudit: async ({ events }) => ({ added: await recorder.import(events) }),
    },
    listens: {
      audited: (report) => recorder.record(report),
      loginAttempted: (login) => logins.attempted(login),
      commandRun: (run) => recorder.record(commandReport(run)),
      serverStarted: () => status.started(),
      serverStopping: ({ reason }) => status.stopping(reason),
      accountRegistered: (change) => recorder.record(accountReport("user-registered", change)),
      accountDeregistered: (change) => recorder.record(accountReport("user-deregistered", change)),
      accountDisabled: (change) => recorder.record(accountReport("user-disabled", change)),
      accountEnabled: (change) => recorder.record(accountReport("user-enabled", change)),
      passwordChanged: (change) => recorder.record(accountReport("password-changed", change)),
      flagChanged: (change) => recorder.record(flagReport(change)),
      linkChanged: (change) => recorder.record(linkReport(change)),
      abuseReported: (report) => recorder.record(abuseReport(report)),
    },
    // This worker always runs, so what it seldom needs is loaded on first use.
    commands: {
      async audit(input): Promise<number> {
        const { auditCommand } = await import("./command.ts");
        return auditCommand(context, journal, input);
      },
    },
    async http(request): Promise<Response> {
      const { serveApi } = await import("./api.ts");
      return serveApi(context, request);
    },
    async reload(next): Promise<() => void> {
      const countryOf = await countriesFor(next.options);
      return () => recorder.countryOf = countryOf;
    },
    stop: () => status.pause(),
  };
});
