import { launchServices, services, startNodes, stopNodes } from "../cluster/world.ts";
import "../cluster/across.ts";
import "../cluster/failures.ts";

Deno.test.beforeAll(async () => {
  await launchServices();
  await startNodes();
});
Deno.test.afterAll(async () => {
  await using _postgresql = services.postgresql;
  await using _nats = services.nats;
  await stopNodes();
});
