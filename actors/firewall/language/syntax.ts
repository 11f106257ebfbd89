/** Splits a script into definitions and rules. What their values mean is for the compiler. */

/** The chains that stanzas enter by themselves. */
export const BUILT_IN_CHAINS = ["preroute", "deliver", "deliver_remote"] as const;

export type BuiltInChain = typeof BUILT_IN_CHAINS[number];

/** Something in a line is wrong. The message gives the cause; the caller adds file and line. */
export class ScriptError extends Error {
  override readonly name = "ScriptError";
}

/** A line, after those that end in a backslash were joined to the next. */
export interface Line {
  readonly line: number;
  readonly text: string;
}

/** A condition or an action. */
export interface Statement extends Line {
  /** In upper case, with spaces between its words, and without `NOT`. */
  readonly name: string;
  readonly negated: boolean;
  readonly value: string;
}

export interface Definition extends Line {
  readonly type: string;
  readonly name: string;
  readonly value: string;
}

export interface RuleSyntax {
  readonly line: number;
  readonly chain: string;
  readonly conditions: Statement[];
  readonly actions: Statement[];
}

export interface ScriptSyntax {
  readonly definitions: Definition[];
  readonly rules: RuleSyntax[];
  readonly problems: { line: number; message: string }[];
}

/** What definitions may be called. */
const NAME = /^[A-Za-z]\w*$/;

const STATEMENT = /^([A-Za-z][\w ]*)(?:(\?? *:|[.=?])(.*))?$/s;
const DEFINITION = /^% *(\w+) +([^\s:]+) *:(.*)$/s;
const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** Reads all that it can, and lists the rest under `problems`. */
export function parseScript(text: string): ScriptSyntax {
  const script: ScriptSyntax = { definitions: [], rules: [], problems: [] };
  let chain = "deliver";
  let rule: RuleSyntax | undefined;

  function endRule(): void {
    if (rule?.actions.length === 0) {
      const message = 'Cannot end the rule: an action such as "DROP." must follow its conditions';
      script.problems.push({ line: rule.line, message });
    }
    rule = undefined;
  }

  function read(line: Line): void {
    const isHeading = /^(::|%|@@)/.test(line.text);
    const isAction = /^[\w ]+[.=]/.test(line.text);
    if (rule && (isHeading || (!isAction && rule.actions.length > 0))) {
      const expected = rule.actions.length > 0 ? "blank line" : "condition or action";
      rule = undefined;
      script.problems.push({
        line: line.line,
        message: `Cannot read "${line.text}" inside a rule: ${expected} expected`,
      });
    }
    if (line.text.startsWith("::")) chain = chainName(line.text.slice(2).trim());
    else if (line.text.startsWith("%")) script.definitions.push(definition(line));
    if (isHeading) return;
    const parsed = statement(line);
    if (!rule) script.rules.push(rule = { line: line.line, chain, conditions: [], actions: [] });
    (isAction ? rule.actions : rule.conditions).push(parsed);
  }

  for (const line of logicalLines(text)) {
    try {
      if (line.text === "") endRule();
      else if (!/^[#;]/.test(line.text)) read(line);
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      script.problems.push({ line: line.line, message: error.message });
    }
  }
  endRule();
  return script;
}

function* logicalLines(text: string): Generator<Line> {
  let held: Line | undefined;
  for (const [index, raw] of [...text.split("\n"), ""].entries()) {
    const joined = { line: held?.line ?? index + 1, text: (held?.text ?? "") + raw.trim() };
    held = raw.trim().endsWith("\\") ? { ...joined, text: joined.text.slice(0, -1) } : undefined;
    if (!held) yield joined;
  }
}

function chainName(name: string): string {
  if (BUILT_IN_CHAINS.some((known) => known === name) || /^user\/./.test(name)) return name;
  throw new ScriptError(
    `Cannot open chain "${name}": the chains are ${BUILT_IN_CHAINS.join(", ")} and user/NAME`,
  );
}

function definition(line: Line): Definition {
  const [, type, name, value] = DEFINITION.exec(line.text) ?? [];
  if (!type) throw new ScriptError(`Cannot read "${line.text}": expected "%TYPE name: value"`);
  if (!NAME.test(name)) {
    throw new ScriptError(`Cannot define "${name}": a name is a letter, then letters, digits or _`);
  }
  if (value.startsWith("<")) {
    throw new ScriptError(
      `Cannot read "${name}" from a file with ":<": use "%LIST ${name}: file:PATH", ` +
        'or put a space before a value that starts with "<"',
    );
  }
  const unescaped = value.trim().replace(/\\([abfnrtv\\"'])/g, (_, char) => ESCAPES[char] ?? char);
  return { ...line, type: type.toUpperCase(), name, value: unescaped };
}

function statement(line: Line): Statement {
  const [, written, separator, rest = ""] = STATEMENT.exec(line.text) ?? [];
  if (!written && line.text.includes("\u00a0")) {
    throw new ScriptError(`Cannot read "${line.text}": it has a no-break space; type a plain one`);
  }
  if (!written) {
    throw new ScriptError(
      `Cannot read "${line.text}": expected "NAME: value", "NAME?", "NAME=value" or "NAME."`,
    );
  }
  const words = written.toUpperCase().split(/[ _]+/).filter(Boolean);
  const name = words.filter((word) => word !== "NOT").join(" ");
  const value = separator === "=" ? rest : separator?.endsWith(":") ? rest.replace(/^ /, "") : "";
  return { ...line, name, negated: words.includes("NOT"), value };
}

/** Splits `source (key: value, …)`. */
export function splitListDefinition(value: string): { source: string; settings: string } {
  const [, source = value, settings = ""] = /^(.*?)\s+\((\s*\w+\s*:.*)\)$/s.exec(value) ?? [];
  return { source, settings };
}

/** The groups of a value that has the expected form. */
export function partsOf(value: string, form: RegExp, example: string): string[] {
  const match = form.exec(value.trim());
  if (match) return match.slice(1);
  throw new ScriptError(`Cannot read "${value}": expected something like "${example}"`);
}
