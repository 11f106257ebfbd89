/** Suggestions for mistyped names. */

const LONGEST_COMPARED = 80;

/** The valid name that is the fewest edits away. */
export function nearest(name: string, valid: Iterable<string>): string | undefined {
  const typed = name.toLowerCase().slice(0, LONGEST_COMPARED);
  let best: string | undefined;
  let bestCost = Infinity;
  for (const candidate of valid) {
    // Relative to the length, or short names would be nearest to everything that is far off.
    const cost = editDistance(typed, candidate) / Math.max(typed.length, candidate.length);
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}

/** Ends a message about an unknown name. */
export function suggestion(name: string, valid: Iterable<string>): string {
  const best = nearest(name, valid);
  return best === undefined ? "" : `; the nearest valid name is "${best}"`;
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replaced = above[column] + (from[row] === to[column] ? 0 : 1);
      current.push(Math.min(replaced, above[column + 1] + 1, current[column] + 1));
    }
    above = current;
  }
  return above[to.length];
}
