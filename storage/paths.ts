/** Where the storage keeps its files. */

/** The only part of the data directory that the storage actor may touch. */
export function databaseFolder(dataPath: string): string {
  return `${dataPath}/database`;
}
