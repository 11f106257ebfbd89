// One test module, so that all the dialogues share one server.
import "./resting.ts";
import "./carbons.ts";
import "./blocking.ts";
import "./push.ts";
import "./reminders.ts";
import "./pastebin.ts";
