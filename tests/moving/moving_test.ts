import "./formats.ts";
import "./config.ts";
import "./couchdb.ts";
import "./importing.ts";
