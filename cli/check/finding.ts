/** One result of `tercet check`. An `error` keeps users out; a `warning` deserves a look. */
export type Finding =
  | { readonly level: "ok"; readonly text: string }
  | { readonly level: "warning" | "error"; readonly text: string; readonly remedy: string };

export function ok(text: string): Finding {
  return { level: "ok", text };
}

export function warning(text: string, remedy: string): Finding {
  return { level: "warning", text, remedy };
}

export function error(text: string, remedy: string): Finding {
  return { level: "error", text, remedy };
}
