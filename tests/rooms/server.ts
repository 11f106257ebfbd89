import { sharedServer } from "../support/mod.ts";
import { shortener } from "./shortener/feature.ts";

/** With a cache of one, the tests keep loading their rooms from the disk. */
export const server = sharedServer({ config: { muc_room_cache_size: 1 }, features: [shortener] });
