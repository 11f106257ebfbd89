import "./management.ts";
import "./cuts.ts";
import "./client-state.ts";
import "./fast-login.ts";
import "./bosh.ts";
import "./flash-policy.ts";
