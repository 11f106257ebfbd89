/** Every workload. A new one is a file in this folder and a line here. */

export { archivedChat } from "./archived-chat.ts";
export { chat } from "./chat.ts";
export { idleClients } from "./idle-clients.ts";
export { latency } from "./latency.ts";
export { logins } from "./logins.ts";
export { manyClients } from "./many-clients.ts";
export { noClients } from "./no-clients.ts";
export { room } from "./room.ts";
export { start } from "./start.ts";
export { firewall } from "./firewall.ts";
export { blockList } from "./block-list.ts";
export { webDay } from "./web-day.ts";
export { webLog } from "./web-log.ts";
export { cluster } from "./cluster.ts";
export { crowding } from "./crowding.ts";
