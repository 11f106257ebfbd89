/** Names that keep the tests of one server apart. */

let count = 0;

/** A name that starts with `prefix` and that this test file has not used. */
export function uniqueName(prefix: string): string {
  return `${prefix}${++count}x${crypto.randomUUID().slice(0, 4)}`;
}
