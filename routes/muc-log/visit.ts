/** Works out what a request for a log page is about. */

import type { Context } from "hono";
import { domainOf, prepareLocal } from "../../xmpp/jid.ts";
import { requireRoom } from "../parameters.ts";
import { Problem } from "../problem.ts";
import type { PublicRoom, RoomDirectory, RoomLookup } from "../room-logs.ts";
import type { Page, RoomPage } from "./frame.ts";

declare module "hono" {
  interface ContextVariableMap {
    /** The page may load images from other sites. */
    showsImages?: boolean;
  }
}

/** One request. */
export class Visit {
  readonly #services: readonly string[];

  constructor(private readonly directory: RoomDirectory, private readonly c: Context) {
    this.#services = directory.services(new URL(c.req.url).hostname);
  }

  /** For a page beside the room list. */
  get page(): Page {
    const p = this.c.req.query("p");
    const choice = p === "s" || p === "h" ? p : undefined;
    return { site: this.directory.site(this.#services[0]), root: "./", choice };
  }

  /** A path names no service, so it can only lead to the first room of its name. */
  async rooms(): Promise<PublicRoom[]> {
    const byName = Map.groupBy(await this.directory.list(this.#services), ({ local }) => local);
    return [...byName.values()].map(([first]) => first);
  }

  /** For a page of the room in the path. Throws the problem if it cannot be shown. */
  async roomPage(): Promise<RoomPage> {
    const name = this.c.req.param("room") ?? "";
    const local = prepareLocal(name);
    if (!local) throw new Problem(400, `Cannot use the room "${name}": it is not a valid name`);
    let found: RoomLookup;
    for (const service of this.#services) {
      found = await this.directory.find(`${local}@${service}`) ?? found;
      if (typeof found === "object") break;
    }
    const room = requireRoom(found, local);
    const site = this.directory.site(domainOf(room.jid));
    const choice = room.logsPresence ? this.page.choice : undefined;
    this.c.set("showsImages", site.showsImages);
    return { site, root: "../", choice, room, presence: choice === "s" };
  }
}
