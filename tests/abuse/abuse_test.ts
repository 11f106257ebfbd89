import "./flags.ts";
import "./groups.ts";
import "./dnsbl.ts";
import "./anti-spam.ts";
import "./invites.ts";
import "./parts.ts";
