import assert from "node:assert/strict";
import { openCountries } from "../../actors/lib/country.ts";
import { countryDatabase } from "../support/mmdb.ts";

Deno.test("a country database places both families, and nothing else", async () => {
  const path = Deno.makeTempFileSync();
  try {
    const japan = { code: "JP", continent: "AS", name: "Japan" };
    Deno.writeFileSync(path, countryDatabase({ "192.0.2.0/25": "NL", "2001:db8::/32": japan }));
    const countryOf = await openCountries(path);
    assert.equal(countryOf("192.0.2.127")?.code, "NL");
    assert.equal(countryOf("::ffff:192.0.2.1")?.code, "NL");
    assert.deepEqual(countryOf("2001:db8::1"), japan);
    for (const ip of ["192.0.2.128", "2001:db9::", "", "nonsense"]) {
      assert.equal(countryOf(ip), undefined);
    }
    Deno.writeTextFileSync(path, "not a database");
    await assert.rejects(openCountries(path), /must be an MMDB file/);
  } finally {
    Deno.removeSync(path);
  }
});
