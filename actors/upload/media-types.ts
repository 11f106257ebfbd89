/** The types of files, and the headers that keep a browser from running one. */

export const UNKNOWN_TYPE = "application/octet-stream";

const MEDIA_TYPE = /^[a-z0-9][\w!#$&^.+-]{0,126}\/[a-z0-9][\w!#$&^.+-]{0,126}$/;
/** What a browser may run or apply, whether opened or named by another page of our origin. */
const ACTIVE = /html|[/+]xml|xsl|script|^text\/css$|wasm|^multipart\//;

/** Without parameters, in lower case; `undefined` if it is no media type. */
export function parseMediaType(text: string): string | undefined {
  const type = text.split(";")[0].trim().toLowerCase();
  return MEDIA_TYPE.test(type) ? type : undefined;
}

/** Patterns are types, or have a star for the subtype. */
export function isAmong(type: string, patterns: readonly string[]): boolean {
  const family = `${type.split("/")[0]}/*`;
  return patterns.some((pattern) => [type, family, "*/*"].includes(pattern.toLowerCase()));
}

/** The `Content-Type` and `Content-Disposition` to serve a file with. */
export function presentation(
  { name, type }: { readonly name: string; readonly type: string },
  safeTypes: readonly string[],
): Record<string, string> {
  const active = ACTIVE.test(type);
  const disposition = !active && isAmong(type, safeTypes) ? "inline" : "attachment";
  return {
    "Content-Type": active ? UNKNOWN_TYPE : type,
    "Content-Disposition": `${disposition}; filename*=UTF-8''${encodeName(name)}`,
  };
}

/** For a URL or a header. Clients end a link at the brackets and quotes that URLs allow. */
export function encodeName(name: string): string {
  return encodeURIComponent(name)
    .replace(/['()*!]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
}
