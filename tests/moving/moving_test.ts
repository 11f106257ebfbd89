import "./formats.ts";
import "./config.ts";
import "./importing.ts";
