import { defineFeature } from "../contract/mod.ts";
import { authentication } from "../lib/authentication.ts";
import { hashForumPassword, verifyForumPassword } from "./messages.ts";

/** A hash holds its thread for long, and chat must still be able to ask whether a user exists. */
export const feature = defineFeature({
  name: "phpbb_hashes",
  summary: "Computes the slow password hashes of a phpBB forum",
  module: import.meta.resolve("./actor.ts"),
  options: { authentication },
  configured: (options) => options.authentication === "phpbb3",
  answers: { verifyForumPassword, hashForumPassword },
});
