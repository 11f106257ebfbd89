/** What the routes know of rooms. Nothing here can hold a real address or an unpublished message. */

/** A room whose log is on the web. */
export interface PublicRoom {
  readonly jid: string;
  readonly local: string;
  /** Its local part if it has no name. */
  readonly name: string;
  readonly description: string;
  readonly language: string;
  readonly webchatUrl?: string;
  readonly logsPresence: boolean;
  readonly log: PublicLog;
}

/** A place in a log: a time, and the order within it. */
export type Cursor = readonly [time: number, order: string];

/** Points to another line of the same log. */
export interface LineLink {
  readonly id: string;
  readonly time: number;
}

/** One entry of a log. */
export interface Line {
  readonly id: string;
  /** In Unix milliseconds. */
  readonly time: number;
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
  /** The nick of whoever removed a message. */
  readonly moderator?: string;
  readonly corrects?: LineLink;
  /** Its latest correction. */
  readonly correctedBy?: LineLink;
  readonly repliesTo?: LineLink;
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

/** A day that has lines. */
export interface Day {
  /** Its first millisecond in UTC. */
  readonly start: number;
  readonly count: number;
}

/** The published part of a room's log. `presence` says whether joins and leaves count. */
export interface PublicLog {
  lines(query: LineQuery): Promise<LinePage>;
  /** Oldest first. */
  days(presence: boolean): Promise<Day[]>;
  /** The nearest day before or after the one that starts at `start`. */
  neighbour(start: number, side: "before" | "after", presence: boolean): Promise<Day | undefined>;
}

/** A public room that is not published is `closed`. A hidden one cannot be told from none. */
export type RoomLookup = PublicRoom | "closed" | undefined;

/** The rooms of the server. */
export interface RoomDirectory {
  /** The room services that a request to this host name is about. */
  services(hostname: string): readonly string[];
  /** A service's listed and published rooms, by JID. */
  list(service: string): Promise<PublicRoom[]>;
  /** `jid` is bare and normalised. */
  find(jid: string): Promise<RoomLookup>;
  /** The public path of the log pages, without a final slash. */
  logPath(service: string | undefined): string;
}
