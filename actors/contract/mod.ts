/** The actor contract: all that a feature needs to declare itself. Workers also use `serve.ts`. */

export * from "./actor.ts";
export * from "./commands.ts";
export * from "./context.ts";
export * from "./core-messages.ts";
export * from "./envelope.ts";
export * from "./feature.ts";
export * from "./hooks.ts";
export * from "./log.ts";
export * from "./messages.ts";
export * from "./options.ts";
export * as optionTypes from "./option-types.ts";
export * from "./router-calls.ts";
export * from "./session.ts";
export * from "./settings.ts";
export * from "./store.ts";
