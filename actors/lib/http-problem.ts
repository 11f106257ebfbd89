/** HTTP errors for actors that are too small, or too often awake, to load a web framework. */

const TITLES = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  409: "Conflict",
  410: "Gone",
  413: "Content Too Large",
  416: "Range Not Satisfiable",
  507: "Insufficient Storage",
} as const;

/** An `application/problem+json` answer (RFC 9457). */
export function httpProblem(
  status: keyof typeof TITLES,
  detail: string,
  headers: Readonly<Record<string, string>> = {},
): Response {
  const body = JSON.stringify({ type: "about:blank", title: TITLES[status], status, detail });
  return new Response(body, {
    status,
    headers: { "Content-Type": "application/problem+json", ...headers },
  });
}

/** The answer to a method that is not among `allowed`. */
export function wrongMethod(method: string, allowed: string): Response {
  return httpProblem(405, `Cannot answer ${method}: the methods are ${allowed}`, {
    Allow: allowed,
  });
}
