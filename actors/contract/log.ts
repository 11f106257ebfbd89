/** Logging. Never log a password or the text of a message. */

/** In rising order of importance. */
export const LOG_LEVELS = ["debug", "info", "warn", "error"] as const;

/** How important a record is. */
export type LogLevel = typeof LOG_LEVELS[number];

/** The variable parts of a record. */
export type LogFields = Readonly<Record<string, string | number | boolean | undefined>>;

/** Writes records. The message is a fixed phrase; whatever varies goes in the fields. */
export type Logger = Readonly<Record<LogLevel, (message: string, fields?: LogFields) => void>>;

/** A logger that hands `write` the records at or above the level that `threshold` returns. */
export function createLogger(
  threshold: () => LogLevel,
  write: (level: LogLevel, message: string, fields: LogFields) => void,
): Logger {
  const at = (level: LogLevel) => (message: string, fields: LogFields = {}): void => {
    if (LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(threshold())) write(level, message, fields);
  };
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
