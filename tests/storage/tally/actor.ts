import { put, unchanged } from "../../../actors/contract/mod.ts";
import { serve } from "../../../actors/contract/serve.ts";
import { type feature, marks } from "./feature.ts";

serve<typeof feature>(({ store }) => {
  const totals = { acknowledged: 0, repeated: 0, failed: 0 };
  let writers: Promise<void>[] = [];
  let writing = false;

  async function write(writer: number): Promise<void> {
    for (let count = 0; writing; count++) {
      const key: [number, number] = [writer, count];
      await store.commit([unchanged(marks, key, undefined), put(marks, key, count)]).then(
        (created) => created ? totals.acknowledged++ : totals.repeated++,
        () => totals.failed++,
      );
    }
  }

  return {
    commands: {
      "tally begin"() {
        writing = true;
        writers = Array.from({ length: 10 }, (_, writer) => write(writer));
      },
      async "tally end"({ print }) {
        writing = false;
        await Promise.all(writers);
        print(JSON.stringify({ ...totals, stored: (await store.scan(marks)).length }));
      },
    },
  };
});
