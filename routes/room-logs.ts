/** What the routes know of rooms. Nothing here can hold a real address or an unpublished message. */

import type { SearchQuery } from "../actors/lib/search-query.ts";

/** A room whose log is on the web. */
export interface PublicRoom {
  readonly jid: string;
  readonly local: string;
  /** Its local part if it has no name. */
  readonly name: string;
  readonly description: string;
  readonly language: string;
  readonly subject: string;
  readonly webchatUrl?: string;
  readonly logsPresence: boolean;
  readonly log: PublicLog;
}

/** A place in a log: a time, and the order within it. */
export type Cursor = readonly [time: number, order: string];

/** Points to a line. */
export interface LineLink {
  readonly id: string;
  readonly time: number;
}

/** One entry of a log. */
export interface Line {
  readonly id: string;
  /** In Unix milliseconds. */
  readonly time: number;
  readonly position: Cursor;
  readonly kind:
    | "message"
    | "subject"
    | "joined"
    | "left"
    | "retracted"
    | "moderated"
    | "moderation";
  /** Empty for the room itself. */
  readonly nick: string;
  /** The message, the subject, or a moderator's reason. */
  readonly body: string;
  readonly language?: string;
  /** The id that its sender gave it. */
  readonly messageId?: string;
  /** As the room tells its occupants. */
  readonly occupantId?: string;
  /** The nick of whoever removed a message. */
  readonly moderator?: string;
  readonly corrects?: LineLink;
  /** Its latest correction. */
  readonly correctedBy?: LineLink;
  readonly repliesTo?: LineLink;
  /** Its URL is `http` or `https`. */
  readonly attachment?: { readonly url: string; readonly description: string };
  readonly reactions: readonly { readonly emoji: string; readonly count: number }[];
}

/** Which lines to read. */
export interface LineQuery {
  readonly since?: number;
  /** Exclusive. */
  readonly until?: number;
  readonly nick?: string;
  readonly newestFirst?: boolean;
  /** The `next` of the page before. */
  readonly cursor?: Cursor;
  readonly limit: number;
  matches(line: Line): boolean;
}

/** Some lines. The work for one page is bounded, so it may be short even though more follow. */
export interface LinePage {
  readonly lines: readonly Line[];
  readonly next?: Cursor;
}

/** What has happened in a log since some place. */
export interface News {
  readonly added: readonly Line[];
  /** Earlier lines, as they are now. */
  readonly changed: readonly Line[];
  /** Where to go on. It may be the place of an unpublished entry. */
  readonly cursor: Cursor;
  readonly more: boolean;
}

/** A day that has lines. */
export interface Day {
  /** Its first millisecond in UTC. */
  readonly start: number;
  readonly count: number;
}

/** A month that has lines. One that has not changed is the same object from call to call. */
export interface Month {
  readonly start: number;
  /** Oldest first. */
  readonly days: readonly Day[];
}

/** The published part of a room's log. `presence` says whether joins and leaves count. */
export interface PublicLog {
  readonly id: string;
  /** What is older has expired. */
  readonly since: number;
  lines(query: LineQuery): Promise<LinePage>;
  line(id: string): Promise<Line | undefined>;
  news(after: Cursor): Promise<News>;
  /** Oldest first. */
  months(presence: boolean): Promise<readonly Month[]>;
  /** The days that start from `since` on and before `until`, oldest first. */
  days(since: number, until: number, presence: boolean): Promise<Day[]>;
  /** The nearest day before or after the one that starts at `start`. */
  neighbour(start: number, side: "before" | "after", presence: boolean): Promise<Day | undefined>;
  /** Those of these days that may take more than one page. */
  longDays(starts: Iterable<number>): Promise<Set<number>>;
  /** Calls `wake` when the log or its room may have changed. The result stops that. */
  watch(wake: () => void): () => void;
}

/** What to search for. */
export interface Search {
  readonly query: SearchQuery;
  readonly nick?: string;
  /** Case and accents of the nick count. */
  readonly exactNick?: boolean;
  readonly since?: number;
  readonly until?: number;
  readonly cursor?: Cursor;
  readonly limit: number;
}

/** A message that was found. */
export interface Hit {
  readonly room: PublicRoom;
  readonly line: Line;
}

/** Newest first. Like a {@link LinePage}, it may be short even though more follow. */
export interface HitPage {
  readonly hits: readonly Hit[];
  readonly next?: Cursor;
  /** The index is still being built. */
  readonly indexing: boolean;
}

/** How the pages of one room service look. */
export interface Site {
  /** The room service's domain. */
  readonly service: string;
  readonly title: string;
  /** The public path of the log pages, without a final slash. */
  readonly logPath: string;
  /** The public path of `/api`. */
  readonly apiPath: string;
  /** Links to a room lead to its last day. */
  readonly linksToLatest: boolean;
  readonly showsImages: boolean;
  readonly canSearch: boolean;
  readonly pinned: readonly string[];
  readonly templateFile?: string;
  readonly resourceFolder?: string;
}

/** A public room that is not published is `closed`. A hidden one cannot be told from none. */
export type RoomLookup = PublicRoom | "closed" | undefined;

/** The rooms of the server. */
export interface RoomDirectory {
  /** The room services that a request to this host name is about. */
  services(hostname: string): readonly string[];
  /** The services' listed and published rooms, by service and JID. */
  list(services: readonly string[]): Promise<PublicRoom[]>;
  /** `jid` is bare and normalised. */
  find(jid: string): Promise<RoomLookup>;
  search(rooms: readonly PublicRoom[], search: Search): Promise<HitPage>;
  site(service: string | undefined): Site;
}

/** Whether a line is a join or a leave. */
export function isPresence({ kind }: Line): boolean {
  return kind === "joined" || kind === "left";
}
