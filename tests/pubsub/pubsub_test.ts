// One test module, so that all the dialogues share one server.
import "./caps.ts";
import "./service.ts";
import "./eventing.ts";
import "./bookmarks.ts";
import "./vcards.ts";
import "./transfer.ts";
