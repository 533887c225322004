import { findHeader } from './csv/find-header.ts';
import { type Line, splitLines } from './csv/sheet.ts';
import { textLines } from './csv/text-lines.ts';
import type { FileLoad } from './file-load.ts';
import type { FileFormat } from './format.ts';
import type { ReadOptions } from './open-file.ts';
import { Tables } from './tables.ts';

/** Streams a text file into `load`. It may hold several tables, each under its own titles and header. */
export async function readLines(
  path: string,
  formats: readonly FileFormat[],
  options: ReadOptions,
  load: FileLoad,
  onRead: (bytes: number) => void,
): Promise<void> {
  const { encoding } = options.flags;
  const first = await findHeader(textLines(path, encoding), formats, options.flags);
  const linesFrom = (number: number): AsyncIterable<Line[]> =>
    splitLines(textLines(path, encoding), first.delimiter, number);
  const tables = new Tables(first, linesFrom, options, load);
  await tables.open(first, first.firstLine);

  let line: Line | undefined;
  for await (const run of splitLines(textLines(path, encoding, onRead), first.delimiter, first.firstLine)) {
    for (const next of run) {
      // Waiting costs as much as reading a row, so only the other lines do it.
      const nonData = line && tables.readRow(line, next);
      if (nonData) await tables.readNonDataLine(nonData, next);
      line = next;
    }
  }
  const nonData = line && tables.readRow(line, undefined);
  if (nonData) await tables.readNonDataLine(nonData, undefined);
  tables.releaseHeldLines();
}
