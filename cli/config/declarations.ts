/** Gathers what the core and the features declare. */

import { type Feature, OperatorError, type Option } from "../../actors/contract/mod.ts";
import { coreOptions } from "../../router/options.ts";

/** Every option by name. Features share an option by declaring the very same object. */
export function declaredOptions(features: readonly Feature[]): Map<string, Option> {
  const options = new Map<string, Option>(Object.entries(coreOptions));
  const owners = new Map<string, string>();
  for (const feature of features) {
    for (const [name, option] of Object.entries(feature.options ?? {})) {
      if (name === "host" || (options.get(name) ?? option) !== option) {
        throw new OperatorError(
          `Cannot load feature "${feature.name}": the option "${name}" belongs to ` +
            `${owners.get(name) ?? "the core"}; rename it, or share that declaration`,
        );
      }
      options.set(name, option);
      owners.set(name, `feature "${feature.name}"`);
    }
  }
  return options;
}

/** The names that `modules_enabled` and `modules_disabled` accept. */
export function moduleNames(features: readonly Feature[]): Set<string> {
  const names = new Set<string>();
  for (const { name } of features) {
    if (names.has(name)) {
      throw new OperatorError(`Cannot load feature "${name}": another feature has that name`);
    }
    names.add(name);
  }
  return names.union(new Set(features.flatMap((feature) => feature.aliases ?? [])));
}
