import "./rules.ts";
import "./trust.ts";
import "./keyless.ts";
import "./incoming.ts";
import "./outgoing.ts";
import "./components.ts";
import "./two-servers.ts";
