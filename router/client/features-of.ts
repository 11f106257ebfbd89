/** What the features' declarations mean for client streams. */

import type { Call, Feature, StreamFeature, Topic } from "../../actors/contract/mod.ts";
import type { Element } from "../../xmpp/element.ts";
import { answers, type Layout } from "../layout.ts";
import type { Router } from "../router.ts";

function featuresOn(layout: Layout, host: string | undefined): readonly Feature[] {
  if (host === undefined) return layout.features;
  return layout.features.filter((feature) => layout.domainsOf(feature).has(host));
}

/** The features' own children of `<stream:features/>`. */
export function declaredOn(router: Router, host: string, when: StreamFeature["when"]): Element[] {
  const { layout, runtime } = router;
  const domain = layout.host(host);
  return featuresOn(layout, host).flatMap(({ name, streamFeatures }) =>
    (streamFeatures?.(domain?.options ?? layout.options, domain) ?? [])
      .filter((offered) => offered.when === when)
      .filter(({ watched }) => !watched || runtime.actor(name)?.watched.has(host))
      .map(({ element }) => element)
  );
}

export function isAnswered(layout: Layout, call: Call<unknown, unknown>, host: string): boolean {
  return featuresOn(layout, host).some((feature) => answers(feature, call));
}

/** Of the calls that are answered and whose names start with `prefix`, the rest of each name. */
export function answeredAfter(layout: Layout, prefix: string, host?: string): string[] {
  return featuresOn(layout, host)
    .flatMap((feature) => Object.values(feature.answers ?? {}))
    .filter(({ name }) => name.startsWith(prefix))
    .map(({ name }) => name.slice(prefix.length));
}

export function hasRunningAnswerer({ runtime }: Router, call: Call<unknown, unknown>): boolean {
  return runtime.actors.some((actor) => !actor.isIdle && answers(actor.feature, call));
}

export function hasRunningListener({ runtime }: Router, topic: Topic<unknown>): boolean {
  return runtime.actors.some(({ isIdle, feature }) =>
    !isIdle && Object.values(feature.listens ?? {}).some(({ name }) => name === topic.name)
  );
}
