import "./ledger.ts";
import "./parsers.ts";
import "./limits.ts";
