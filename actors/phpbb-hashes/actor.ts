import { serve } from "../contract/serve.ts";
import { formInput } from "../lib/phpbb-text.ts";
import type { feature } from "./feature.ts";
import { newBcrypt, newPhpass, UnsupportedHash } from "./schemes.ts";
import { isPassword } from "./verify.ts";

serve<typeof feature>(() => ({
  answers: {
    async verifyForumPassword({ password, stored }) {
      try {
        return await isPassword(password, stored) ? "right" : "wrong";
      } catch (error) {
        if (error instanceof UnsupportedHash) return "unsupported";
        throw error;
      }
    },
    hashForumPassword: ({ password, scheme }) =>
      (scheme === "bcrypt" ? newBcrypt : newPhpass)(formInput(password)),
  },
}));
