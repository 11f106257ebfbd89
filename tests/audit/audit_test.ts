// One test module, so that all the dialogues share one server.
import "./country.ts";
import "./events.ts";
import "./logins.ts";
import "./reading.ts";
import "../adhoc/adhoc.ts";
import "../calls/calls.ts";
import "../upload/upload.ts";
