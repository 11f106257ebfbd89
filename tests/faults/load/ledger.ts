/** The clients' own record of what they sent, and of what the server acknowledged. */

/** Something that was sent. Until it is acknowledged, it may or may not have taken effect. */
export interface Deed {
  /** One word that nothing else has. */
  readonly token: string;
  acknowledged: boolean;
}

export class Ledger {
  /** All that contradicts a guarantee. */
  readonly violations: string[] = [];
  /** How many deeds of each kind were acknowledged. */
  readonly counts: Record<string, number> = {};
  readonly #series = new Map<string, Deed[]>();
  readonly #settings = new Map<string, Set<string | undefined>>();
  #serial = 0;

  get acknowledged(): number {
    return Object.values(this.counts).reduce((sum, count) => sum + count, 0);
  }

  newToken(): string {
    return `deed${++this.#serial}x`;
  }

  /** Notes an addition to a series, which one sender makes in order. */
  append(series: string): Deed {
    const deed = { token: this.newToken(), acknowledged: false };
    this.#series.set(series, this.deeds(series));
    this.deeds(series).push(deed);
    return deed;
  }

  deeds(series: string): Deed[] {
    return this.#series.get(series) ?? [];
  }

  acknowledge(kind: string, deed?: Deed): void {
    if (deed) deed.acknowledged = true;
    this.counts[kind] = (this.counts[kind] ?? 0) + 1;
  }

  /** Notes the change of a setting while `attempt` makes it. `undefined` is for none. */
  async change(
    kind: string,
    setting: string,
    value: string | undefined,
    attempt: () => Promise<boolean>,
  ): Promise<void> {
    this.#settings.set(setting, this.#possible(setting).add(value));
    if (!await attempt()) return;
    this.#settings.set(setting, new Set([value]));
    this.acknowledge(kind);
  }

  /** `found` must have each acknowledged deed of the series once and in order, and none twice. */
  checkSeries(
    series: string,
    place: string,
    found: readonly string[],
    { inOrder = true, complete = true } = {},
  ): void {
    const positions = Map.groupBy(found.entries(), ([, token]) => token);
    let last = -1;
    for (const { token, acknowledged } of this.deeds(series)) {
      const at = positions.get(token)?.map(([position]) => position) ?? [];
      const complain = (what: string) => this.complain(`${token} (${series}) ${what} in ${place}`);
      if (at.length > 1) complain(`is there ${at.length} times`);
      if (!acknowledged) continue;
      if (complete && at.length === 0) complain("is missing");
      if (inOrder && at[0] < last) complain("is out of order");
      last = at[0] ?? last;
    }
  }

  /** `found` must be the last value that was acknowledged, or one that was tried since. */
  checkSetting(setting: string, found: string | undefined): void {
    const possible = this.#possible(setting);
    if (!possible.has(found)) this.complain(`${setting} is ${found}, not ${[...possible]}`);
    this.#settings.set(setting, new Set([found]));
  }

  complain(violation: string): void {
    this.violations.push(violation);
  }

  assertKept(): void {
    if (this.violations.length === 0) return;
    const shown = this.violations.slice(0, 30).join("\n");
    throw new Error(`${this.violations.length} violations:\n${shown}`);
  }

  #possible(setting: string): Set<string | undefined> {
    return this.#settings.get(setting) ?? new Set([undefined]);
  }
}

/** The first token in a text, or "". */
export function tokenIn(text: string | undefined): string {
  return /deed\d+x/.exec(text ?? "")?.[0] ?? "";
}
