import "./patterns.ts";
import "./scripts.ts";
import "./conditions.ts";
import "./shortcut.ts";
import "./http-lists.ts";
import "./chains.ts";
import "./operation.ts";
