/**
 * A copy of `text` that shares no memory with it. V8 keeps a substring as a view of its source, so
 * a short string in a long-lived table would otherwise keep a whole stanza alive.
 */
export function detach(text: string): string {
  return (" " + text).slice(1);
}
