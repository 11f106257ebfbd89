/** The server side of SASL PLAIN (RFC 4616). */

import { failure, type Mechanism, stagedMechanism } from "./mechanism.ts";

/** `check` gives the account's address if the password is right. Its rejections pass through. */
export function plainMechanism(
  check: (username: string, password: string) => Promise<{ readonly jid?: string }>,
): Mechanism {
  return stagedMechanism(async (message) => {
    const parts = message.split("\0");
    const [authzid, username, password] = parts;
    if (parts.length !== 3 || username === "" || password === "") {
      return failure("malformed-request");
    }
    const { jid } = await check(username, password);
    if (jid === undefined) return failure("not-authorized", username);
    return { step: { kind: "success", jid, ...(authzid !== "" && { authzid }) } };
  });
}
