import assert from "node:assert/strict";
import type { Store } from "../../actors/contract/mod.ts";
import { RosterCache } from "../../actors/lib/roster-cache.ts";
import type { RosterItem } from "../../actors/roster/messages.ts";

const FRIEND: RosterItem = { subscription: "both", groups: [] };

/** A cache whose reads finish when the test says so. */
function heldCache(limit?: number) {
  const reads: PromiseWithResolvers<unknown>[] = [];
  const scan = () => {
    reads.push(Promise.withResolvers());
    return reads.at(-1)!.promise;
  };
  const cache = new RosterCache({ scan } as Pick<Store, "scan">, { limit });
  const finish = (...contacts: string[]) =>
    reads.at(-1)!.resolve(contacts.map((contact) => ({ key: ["", contact], value: FRIEND })));
  return { cache, reads, finish };
}

Deno.test("changes that arrive during a read win over it", async () => {
  const { cache, reads, finish } = heldCache();
  const loads = [cache.get("ann"), cache.get("ann")];
  cache.apply({ owner: "ann", contact: "bob", before: FRIEND, pending: false });
  cache.apply({ owner: "ann", contact: "cat", after: FRIEND, pending: false });
  finish("bob");
  for (const { items } of await Promise.all(loads)) assert.deepEqual([...items.keys()], ["cat"]);
  assert.equal(reads.length, 1);
});

Deno.test("a failed read is not remembered", async () => {
  const { cache, reads, finish } = heldCache();
  const failed = cache.get("ann");
  reads[0].reject(new Error("Disk"));
  await assert.rejects(failed, /Disk/);
  const item = cache.item("ann", "bob");
  finish("bob");
  assert.equal(await item, FRIEND);
});

Deno.test("the least recently used roster makes room", async () => {
  const { cache, finish } = heldCache(6);
  for (const owner of ["ann", "bob"]) {
    const load = cache.get(owner);
    finish("one", "two");
    await load;
  }
  cache.peek("ann");
  cache.apply({ owner: "ann", contact: "three", after: FRIEND, pending: false });
  assert.equal(cache.peek("bob"), undefined);
  assert.equal(cache.peek("ann")?.items.size, 3);
});
