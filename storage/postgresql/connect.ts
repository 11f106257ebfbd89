import postgres from "postgres";

export type Sql = postgres.Sql;

/** A pool, or one connection of it. */
export type Queries = postgres.ISql;

/** A query that is used inside another. */
export type Fragment = postgres.PendingQuery<postgres.Row[]>;

/** One connection, opened on first use and again after it is lost. */
export function connect(url: URL, name: string, onclose?: () => void): Sql {
  return postgres(url.href, {
    max: 1,
    max_lifetime: null,
    connect_timeout: 5,
    backoff: 0.25,
    query_timeout: 25,
    fetch_types: false,
    onnotice: () => {},
    onclose,
    connection: { application_name: name, synchronous_commit: "on" },
  });
}
