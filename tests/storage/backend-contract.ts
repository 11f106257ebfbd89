/** What every back end must do. Each has a test file that calls `testBackend`. */

import assert from "node:assert/strict";
import type { Backend } from "../../storage/backend.ts";
import { seeded } from "./support.ts";

/** An empty database that can be opened again and again, and is deleted on disposal. */
export interface TestDatabase extends AsyncDisposable {
  open(): Promise<Backend>;
}

export async function readAll(backend: Backend, span = {}) {
  const rest = { start: "", end: "\xff\xff", reverse: false, limit: 1e9, ...span };
  const found = [];
  while (rest.limit > 0) {
    const { pairs, more } = await backend.scan({ ...rest, limit: Math.min(rest.limit, 1000) });
    found.push(...pairs);
    if (!more) break;
    rest.limit -= pairs.length;
    if (rest.reverse) rest.end = pairs.at(-1)[0];
    else rest.start = `${pairs.at(-1)[0]}\x1e`;
  }
  return found;
}

const sorted = (map) => [...map].sort(([a], [b]) => a < b ? -1 : 1);

export function testBackend(name: string, create: () => Promise<TestDatabase>) {
  for (const seed of [1, 2]) {
    Deno.test(`${name} agrees with a sorted map across reopenings, seed ${seed}`, async () => {
      await using database = await create();
      const random = seeded(seed);
      const stems = ["a", "a\x1e", "b\xff", "\xe9".repeat(898), "long".repeat(700), "z"];
      const someKey = () => stems[random(stems.length)] + (random(20) ? random(150) : "");
      const someValue = () => {
        const length = random(80) ? random(300) : random(70_000);
        return `${random(1e6)}${["x", "€", "😀", "\ufeff"][random(4)].repeat(length)}`;
      };
      const model = new Map();
      let backend = await database.open();
      for (let step = 0; step < 200; step++) {
        const writes = new Map();
        for (let count = random(30); count >= 0; count--) {
          writes.set(someKey(), random(4) ? someValue() : undefined);
        }
        if (random(15) === 0) {
          const from = someKey();
          for (const key of model.keys()) if (key >= from) writes.set(key, undefined);
        }
        await backend.commit(writes);
        for (const [key, value] of writes) value ? model.set(key, value) : model.delete(key);
        if (random(25) === 0) {
          await backend.close();
          backend = await database.open();
        }
        const key = someKey();
        assert.equal(await backend.get(key), model.get(key));
        const [start, end] = [someKey(), someKey()].sort();
        const span = { start, end, reverse: random(2) === 0, limit: 1 + random(60) };
        const expected = sorted(model).filter(([key]) => key >= start && key < end);
        if (span.reverse) expected.reverse();
        assert.deepEqual(await readAll(backend, span), expected.slice(0, span.limit));
      }
      assert.deepEqual(await readAll(backend), sorted(model));
      await backend.close();
    });
  }

  Deno.test(`${name} takes a commit of many keys and a value of megabytes`, async () => {
    await using database = await create();
    const writes = new Map([["big", "€".repeat(1_000_000)]]);
    for (let n = 0; n < 5000; n++) writes.set(`key${n}`, "€".repeat(100));
    const first = await database.open();
    await first.commit(writes);
    await first.close();
    const second = await database.open();
    await second.commit(new Map([["absent", undefined]]));
    assert.deepEqual(await readAll(second), sorted(writes));
    await second.close();
  });
}
