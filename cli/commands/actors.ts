import type { LocalCommand } from "../local-command.ts";

export const list: LocalCommand = {
  description: "List the actors, with state, restarts, queue length and permissions",
  flags: [{ name: "json", description: "Print JSON" }],
  run: ({ flags, submit }) => submit({ kind: "actors", json: flags.json === true }),
};

export const restart: LocalCommand = {
  description: "Restart an actor, and wait until it serves again",
  arguments: [{ name: "name", description: "The actor" }],
  run: ({ args, submit }) => submit({ kind: "restart", name: args.name ?? "" }),
};
