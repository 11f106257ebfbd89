/** The blocks of a template. */

/** A block that lies within this many others stays as written, which bounds the recursion. */
export const MAX_BLOCK_DEPTH = 32;

/** Where each outermost balanced `{…}` opens and closes, in order. Takes one pass. */
export function outerBlocks(text: string): [open: number, close: number][] {
  const unclosed: number[] = [];
  const blocks: [number, number][] = [];
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    if (brace === "{") {
      unclosed.push(index);
      continue;
    }
    const open = unclosed.pop();
    if (open === undefined) continue;
    blocks.length = blocks.findLastIndex(([start]) => start < open) + 1;
    blocks.push([open, index]);
  }
  return blocks;
}
