/** Parses a command line against all declared commands, and runs the one that it names. */

import { Command as Parser, CommanderError } from "commander";
import { type Command, OperatorError } from "../actors/contract/mod.ts";
import { splitConfigFlag } from "./config-flag.ts";
import type { ConfigSource } from "./config/load.ts";
import type { ControlRequest } from "./control/protocol.ts";
import { EXIT_USAGE, reportFailure } from "./errors.ts";
import type { LocalCommand } from "./local-command.ts";
import { localCommands } from "./local-commands.ts";
import { type Output, writeEscaped } from "./stdio.ts";
import { declareSyntax, readInput, type SecretReader } from "./syntax.ts";
import { VERSION } from "./version.ts";

/** The world around a command: a terminal, or a program that embeds the server. */
export interface Environment {
  /** Where the configuration is, unless `--config` says otherwise. */
  readonly source: ConfigSource;
  readonly columns: number;
  readonly output: Output;
  readonly readSecret: SecretReader;
  submit(request: ControlRequest, source: ConfigSource): Promise<number>;
}

/** Resolves with the exit code; a failure is written to the output. */
export async function runProgram(
  argv: readonly string[],
  environment: Environment,
): Promise<number> {
  try {
    let code = 0;
    const root = createRoot(environment);
    for (const [words, command] of await commandsFor(argv, environment.source)) {
      const parser = parserFor(root, words.split(" "));
      declareSyntax(parser, command);
      parser.action(async () => {
        code = await execute(parser, command, environment);
      });
    }
    describeGroups(root);
    await root.parseAsync([...argv], { from: "user" });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
    return reportFailure(error, environment.output);
  }
}

/** The features' commands, and those local ones that this command line could mean or list. */
async function commandsFor(
  argv: readonly string[],
  { features }: ConfigSource,
): Promise<Map<string, LocalCommand>> {
  const declared = new Map<string, LocalCommand>();
  for (const feature of features) {
    for (const [words, command] of Object.entries(feature.commands ?? {})) {
      if (declared.has(words) || Object.hasOwn(localCommands, words)) {
        throw new OperatorError(
          `Cannot load feature "${feature.name}": the command "${words}" already exists`,
        );
      }
      declared.set(words, inActor(words, command));
    }
  }
  const [firstWord] = splitConfigFlag(argv).others;
  const isMeant = (words: string): boolean => words.split(" ")[0] === firstWord;
  const known = [...declared.keys(), ...Object.keys(localCommands)].some(isMeant);
  const local = new Map<string, LocalCommand>();
  for (const [words, load] of Object.entries(localCommands)) {
    if (!known || isMeant(words)) local.set(words, await load());
  }
  return new Map([...local, ...declared]);
}

function inActor(words: string, command: Command): LocalCommand {
  return {
    ...command,
    run: ({ args, rest, flags, columns, submit }) =>
      submit({ kind: "command", words, input: { args, rest, flags, columns } }),
  };
}

function createRoot({ output, columns }: Environment): Parser {
  const root = new Parser("tercet")
    .description("An XMPP server for chat communities")
    .version(VERSION, "-V, --version", "Print the version")
    .helpOption("-h, --help", "Show help")
    // Otherwise "audit" would take the flags that are meant for "audit export".
    .enablePositionalOptions()
    .showHelpAfterError("Add --help to see the usage")
    .exitOverride()
    .configureOutput({
      writeOut: (text) => writeEscaped(output, "stdout", text.trimEnd()),
      writeErr: (text) => writeEscaped(output, "stderr", text.trimEnd()),
      getOutHelpWidth: () => columns,
      getErrHelpWidth: () => columns,
    });
  return withConfigFlag(root);
}

function withConfigFlag(parser: Parser): Parser {
  return parser.option("--config <file>", "The config file (default: tercet.toml, if it exists)");
}

function parserFor(parent: Parser, [word, ...rest]: readonly string[]): Parser {
  if (word === undefined) return parent;
  const existing = parent.commands.find((child) => child.name() === word);
  return parserFor(existing ?? withConfigFlag(parent.command(word)), rest);
}

/** A word that is no command by itself, such as "user", is described by what may follow it. */
function describeGroups(parser: Parser): void {
  if (!parser.description()) {
    parser.description(`Commands: ${parser.commands.map((child) => child.name()).join(", ")}`);
  }
  parser.commands.forEach(describeGroups);
}

function configFile(parser: Parser | null): string | undefined {
  return parser ? parser.getOptionValue("config") ?? configFile(parser.parent) : undefined;
}

async function execute(
  parser: Parser,
  command: LocalCommand,
  environment: Environment,
): Promise<number> {
  const { columns, output, readSecret } = environment;
  const source = { ...environment.source, file: configFile(parser) ?? environment.source.file };
  const code = await command.run({
    ...await readInput(parser, command, readSecret),
    columns,
    source,
    print: (line) => writeEscaped(output, "stdout", line),
    warn: (line) => writeEscaped(output, "stderr", line),
    submit: (request) => environment.submit(request, source),
  });
  return code ?? 0;
}
