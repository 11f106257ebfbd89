/** Imports point one way. Reads the import statements of all source, type-only ones included. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const PROJECT = dirname(import.meta.dirname!);
const IMPORT =
  /^(?:import|export)\b[^;"]*?\bfrom\s+"([^"]+)"|^import "([^"]+)"|\bimport\(\s*"([^"]+)"/gm;
const CONTRACT = /^(xmpp|actors\/contract)\//;
const SHARED = /^(actors\/lib\/|(actors\/[^/]+|storage)\/messages\.ts$)/;

function sourcesIn(...folders) {
  return folders.flatMap((folder) =>
    readdirSync(join(PROJECT, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => /\.tsx?$/.test(name))
      .map((name) => join(folder, name))
  );
}

/** Project files come as paths from the project's root, and packages as they are written. */
function importsOf(file) {
  return [...readFileSync(join(PROJECT, file), "utf8").matchAll(IMPORT)].map((match) => {
    const specifier = match[1] ?? match[2] ?? match[3];
    const local = specifier.startsWith(".");
    return {
      local,
      target: local ? join(dirname(file), specifier) : specifier,
      loaded: !match[3] && !/^(import|export) type\b/.test(match[0]),
    };
  });
}

function mayImport(file, target) {
  const [top, folder] = file.split("/");
  const inside = (prefix) => target.startsWith(`${prefix}/`);
  if (top === "xmpp") return inside("xmpp");
  if (CONTRACT.test(target)) return true;
  if (file.startsWith("actors/contract/")) return false;
  if (top === "router") return inside("router") || inside("actors/lib");
  if (file === "actors/features.ts") return target.endsWith("/feature.ts");
  if (SHARED.test(target)) return true;
  if (file.startsWith("actors/lib/")) return false;
  if (top === "storage") return inside("storage");
  return inside("routes") || (top === "actors" && inside(`actors/${folder}`));
}

/** All that is evaluated when a file is imported. */
function loadedBy(file, found = new Set<string>()) {
  for (const { target, local, loaded } of importsOf(file)) {
    if (!loaded || found.has(target)) continue;
    found.add(target);
    if (local && /\.tsx?$/.test(target)) loadedBy(target, found);
  }
  return found;
}

Deno.test("the rules refuse imports that point the wrong way", () => {
  for (
    const [file, target] of [
      ["xmpp/jid.ts", "actors/contract/mod.ts"],
      ["actors/contract/mod.ts", "actors/lib/lru.ts"],
      ["actors/lib/lru.ts", "actors/rooms/feature.ts"],
      ["actors/rooms/actor.ts", "actors/roster/feature.ts"],
      ["actors/rooms/actor.ts", "router/config.ts"],
      ["routes/api.ts", "actors/rooms/actor.ts"],
      ["router/server.ts", "actors/rooms/messages.ts"],
      ["router/server.ts", "actors/features.ts"],
      ["storage/actor.ts", "cli/main.ts"],
    ]
  ) assert.equal(mayImport(file, target), false, `${file} -> ${target}`);
});

Deno.test("every import points the right way", () => {
  const edges = sourcesIn("xmpp", "actors", "router", "routes", "storage").flatMap((file) =>
    importsOf(file).map((found) => ({ file, ...found }))
  );
  assert.ok(edges.length > 100, "the import statements were found");
  const wrong = edges.filter(({ file, target, local }) =>
    local ? !mayImport(file, target) : /^(@tercet\/|\/|file:)/.test(target)
  );
  assert.deepEqual(wrong.map(({ file, target }) => `${file} -> ${target}`), []);
});

Deno.test("examples use only the public API", () => {
  const targets = sourcesIn("examples").flatMap(importsOf).map(({ target }) => target);
  assert.ok(targets.includes("@tercet/tercet"));
  assert.deepEqual(targets.filter((name) => !/^(examples\/|@tercet\/tercet)/.test(name)), []);
});

Deno.test("importing mod.ts, as a worker may, does not load the server", () => {
  const loaded = [...loadedBy("mod.ts")];
  assert.ok(loaded.includes("actors/contract/feature.ts"));
  assert.deepEqual(loaded.filter((file) => /^(cli|router|storage|routes)\//.test(file)), []);
});

Deno.test("the declarations load without any worker's code", () => {
  const loaded = [...loadedBy("actors/features.ts")];
  assert.ok(loaded.includes("storage/feature.ts"));
  const heavy = /^routes\/|^hono|contract\/serve\.ts$|(?<!contract)\/actor\.ts$/;
  assert.deepEqual(loaded.filter((file) => heavy.test(file)), []);
});

Deno.test("a running server has not loaded the argument parser", () => {
  const loaded = loadedBy("cli/commands/start.ts", loadedBy("cli/main.ts"));
  assert.ok(loaded.has("router/server.ts"));
  assert.ok(!loaded.has("commander"));
});
