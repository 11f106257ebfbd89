/** What Linux tells about a process and its descendants. */

const MICROSECONDS_PER_TICK = 10_000;

/** A process or thread may end while it is being read. */
function unlessGone<Value>(read: () => Value, fallback: Value): Value {
  try {
    return read();
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === "ENOENT" || code === "ESRCH") return fallback;
    throw error;
  }
}

/** The fields after the command's name; the first is the state. */
function statOf(pid: number): string[] {
  const stat = unlessGone(() => Deno.readTextFileSync(`/proc/${pid}/stat`), "");
  return stat.slice(stat.lastIndexOf(")") + 2).split(" ");
}

export function isAlive(pid: number): boolean {
  return !["", "Z", "X"].includes(statOf(pid)[0]);
}

/** `pid` and all of its descendants. */
export function processTree(pid: number): number[] {
  const all = [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter(Boolean);
  const parents = new Map(all.map((other) => [other, Number(statOf(other)[1])]));
  const tree = [pid];
  for (const member of tree) tree.push(...all.filter((other) => parents.get(other) === member));
  return tree;
}

/** User and system time of all threads and descendants, ended ones included, in steps of 10 ms. */
export function cpuMicroseconds(pid: number): number {
  const ticks = processTree(pid).flatMap((member) => statOf(member).slice(11, 15));
  return ticks.reduce((sum, count) => sum + Number(count), 0) * MICROSECONDS_PER_TICK;
}

/** Resident memory, with that of descendants. */
export function residentKibibytes(pid: number): number {
  return processTree(pid).reduce((sum, member) => {
    const status = unlessGone(() => Deno.readTextFileSync(`/proc/${member}/status`), "");
    return sum + Number(/^VmRSS:\s*(\d+)/m.exec(status)?.[1] ?? 0);
  }, 0);
}
