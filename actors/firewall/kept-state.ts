import type { Keep } from "./language/scope.ts";

/** Buckets, additions to lists, marks and counts. What no rule asks for again is left behind. */
export class KeptState {
  readonly entries = new Map<string, unknown>();

  constructor(private previous?: ReadonlyMap<string, unknown>) {}

  /** State under one prefix is separate from that under another. */
  under(prefix: string): Keep {
    return <State>(name: string, create: () => State): State => {
      const key = `${prefix} ${name}`;
      const state = this.entries.get(key) ?? this.previous?.get(key) ?? create();
      this.entries.set(key, state);
      return state as State;
    };
  }

  forgetPrevious(): void {
    this.previous = undefined;
  }
}
