// One test module, so that all share one server. The first needs its actors still idle.
import "./metrics.ts";
import "./logins.ts";
import "./pages.ts";
import "./forum.ts";
