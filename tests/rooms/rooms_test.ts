// One test module, so that all the dialogues share one server.
import "./visiting.ts";
import "./governing.ts";
import "./service.ts";
