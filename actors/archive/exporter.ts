/** Reads an archive for an export. */

import type { Position, Selection, TimelineReader, TimelineValue } from "../lib/timeline.ts";

const PAGE_ENTRIES = 250;
const PAGE_CHARACTERS = 1_000_000;

export async function exportPage(
  reader: TimelineReader<TimelineValue>,
  selection: Selection,
): Promise<{ entries: { id: string; time: number; xml: string }[]; next?: Position }> {
  const entries = [];
  let characters = 0;
  for await (const { id, position, value: { xml } } of reader.walk(selection)) {
    entries.push({ id, time: position[0], xml });
    characters += xml.length;
    const isFull = entries.length >= PAGE_ENTRIES || characters >= PAGE_CHARACTERS;
    if (isFull) return { entries, next: position };
  }
  return { entries };
}
