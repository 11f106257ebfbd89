import type { Viewer } from "../../routes/admin/frame.ts";
import type { Authority } from "./authority.ts";
import type { AdminContext } from "./feature.ts";

/** An admin's request for a page. */
export interface Visit {
  readonly context: AdminContext;
  readonly admin: Authority;
  readonly viewer: Viewer;
  readonly query: Readonly<Record<string, string | undefined>>;
}
