import "./pages.ts";
import "./search.ts";
import "./live.ts";
import "./text.ts";
import "./index.ts";
