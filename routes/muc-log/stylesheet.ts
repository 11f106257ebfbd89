import { BASE_STYLES } from "./styles-base.ts";
import { LOG_STYLES } from "./styles-log.ts";

/** All that `layout` pages need. */
export const STYLESHEET = BASE_STYLES + LOG_STYLES;
