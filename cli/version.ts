import manifest from "../deno.json" with { type: "json" };

/** The version of Tercet. */
export const VERSION: string = manifest.version;
