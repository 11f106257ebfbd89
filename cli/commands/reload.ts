import type { LocalCommand } from "../local-command.ts";

export const reload: LocalCommand = {
  description: "Apply the config file to the running server, wholly or not at all",
  run: ({ submit }) => submit({ kind: "reload" }),
};
