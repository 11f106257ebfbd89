import type { Standard } from "../actors/contract/mod.ts";
import { clientStandards } from "./client/standards.ts";
import { linkStandards } from "./links/standards.ts";

/** The standards that the router itself implements. */
export const routerStandards: readonly Standard[] = [...clientStandards, ...linkStandards];
