/** Turns a command's declaration into commander's syntax, and a match back into its input. */

import { type Command as Parser, Option } from "commander";
import type { Command, CommandArgument, CommandFlag } from "../actors/contract/mod.ts";
import type { CommandWords } from "./control/protocol.ts";

/** Asks for a secret. Resolves with `undefined` if there is nobody to ask. */
export type SecretReader = (name: string) => Promise<string | undefined>;

/** Teaches a parser the arguments and flags of a command. */
export function declareSyntax(parser: Parser, command: Command): void {
  parser.description(command.description);
  for (const { name, description, optional, variadic, secret } of command.arguments ?? []) {
    const word = variadic ? `${name}...` : name;
    parser.argument(optional || secret ? `[${word}]` : `<${word}>`, description);
  }
  for (const flag of flagsOf(command)) {
    const value = flag.value === undefined ? "" : ` <${flag.value}>`;
    parser.option(`--${flag.name}${value}`, flag.description);
    if (flag.negatable) parser.option(`--no-${flag.name}`, `The opposite of --${flag.name}`);
  }
}

/** What a parser has matched, by the declared names. Asks for secrets that were left out. */
export async function readInput(
  parser: Parser,
  command: Command,
  readSecret: SecretReader,
): Promise<Omit<CommandWords, "columns">> {
  const args: Record<string, string | undefined> = {};
  let rest: string[] = [];
  for (const [index, argument] of (command.arguments ?? []).entries()) {
    const given = parser.processedArgs[index];
    if (argument.variadic) rest = given ?? [];
    else if (argument.secret) args[argument.name] = await secret(argument, given);
    else args[argument.name] = given;
  }
  const flags: Record<string, string | boolean | undefined> = {};
  for (const { name } of command.flags ?? []) {
    // A secret stays out of the flags, which may be logged.
    const value = isSecret(command, name) ? undefined : flagValue(parser, name);
    if (value !== undefined) flags[name] = value;
  }
  return { args, rest, flags };

  async function secret(
    { name, optional }: CommandArgument,
    given: string | undefined,
  ): Promise<string | undefined> {
    const flagged = flagValue(parser, name) as string | undefined;
    if (given !== undefined && flagged !== undefined) {
      parser.error(`error: give '${name}' as an argument or with --${name}, not both`);
    }
    const value = given ?? flagged ?? await readSecret(name);
    if (value === undefined && !optional) {
      parser.error(`error: missing '${name}'; give it with --${name}, or as a line on stdin`);
    }
    return value;
  }
}

function isSecret(command: Command, name: string): boolean {
  return command.arguments?.some((argument) => argument.secret && argument.name === name) ?? false;
}

function flagsOf(command: Command): CommandFlag[] {
  const declared = (command.flags ?? []).filter(({ name }) => !isSecret(command, name));
  const forSecrets = (command.arguments ?? []).filter(({ secret }) => secret).map(({ name }) => ({
    name,
    value: name,
    description: `The ${name}; if left out, it is asked for or read from stdin`,
  }));
  return [...declared, ...forSecrets];
}

function flagValue(parser: Parser, name: string): string | boolean | undefined {
  const option = new Option(`--${name}`);
  const value = parser.getOptionValue(option.attributeName());
  // Commander reads a switch named "no-x" as x = false.
  if (option.negate) return value === false ? true : undefined;
  return value;
}
