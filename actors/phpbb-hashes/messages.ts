/** Password hashes as phpBB stores them. */

import { defineCall } from "../contract/mod.ts";

/** A user's hash, with the columns that converted boards add. */
export interface StoredPassword {
  readonly hash: string;
  /** `user_pass_convert` of phpBB 3.0. */
  readonly converted?: boolean;
  /** `user_passwd_salt`. */
  readonly salt?: string;
  /** `login_name`. */
  readonly loginName?: string;
}

/** `unsupported` means an unknown scheme, or a cost that would take minutes. */
export const verifyForumPassword = defineCall<
  { password: string; stored: StoredPassword },
  "right" | "wrong" | "unsupported"
>("phpbb_hashes.verify");

/** Makes a `$2y$` hash or, for phpBB 3.0, a `$H$` one. */
export const hashForumPassword = defineCall<
  { password: string; scheme: "bcrypt" | "phpass" },
  string
>("phpbb_hashes.hash");
