/** Takes `--config FILE` out of a command line, for a first look before it is parsed in full. */
export function splitConfigFlag(argv: readonly string[]): { file?: string; others: string[] } {
  const others: string[] = [];
  let file: string | undefined;
  for (let index = 0; index < argv.length; index++) {
    const word = argv[index];
    if (word === "--config" && index + 1 < argv.length) file = argv[++index];
    else if (word.startsWith("--config=")) file = word.slice("--config=".length);
    else others.push(word);
  }
  return { file, others };
}
