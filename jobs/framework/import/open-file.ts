import type { Location } from '../../../config/location.ts';
import { AisError } from '../../../support/errors.ts';
import { TimeZone } from '../../../support/time-zone.ts';
import { type DecimalMark, numberReader } from './csv/numbers.ts';
import { type Line, plainName, readSheet } from './csv/sheet.ts';
import { type DateOrder, stampReader } from './csv/stamps.ts';
import { type FileFormat, type OpenFile, stationId } from './format.ts';
import { localClock, type RepeatedHour } from './local-clock.ts';

/** The user's answers to what a file leaves open. */
export interface ReadOptions {
  readonly location: Location;
  readonly savedAt: Date;
  /** Is given the file's user ids, by which it can tell whether earlier ones were hashed with the same key. */
  readonly tokenKey: (userIds: readonly string[]) => Promise<string>;
  readonly currency?: string | undefined;
  readonly placeConfirmed?: boolean;
  readonly timezone?: string | undefined;
  readonly dateOrder?: DateOrder | undefined;
  readonly decimal?: DecimalMark | undefined;
  readonly repeatedHour?: RepeatedHour | undefined;
}

export interface RecognisedFile extends OpenFile {
  readonly format: FileFormat;
}

/** Recognises a file's format, and sets up the reading of its numbers and times. */
export async function openFile(
  content: string,
  formats: readonly FileFormat[],
  options: ReadOptions,
): Promise<RecognisedFile> {
  const sheet = readSheet(content, (cells, preamble) => {
    const found = formats
      .map((format) => ({ format, layout: format.recognise(cells, preamble) }))
      .find(({ layout }) => layout);
    return found?.layout && { ...found.layout, format: found.format };
  });
  if (!sheet) {
    if (content.trim() === '') throw new AisError('it is empty; download or export it again');
    const [, , ...optional] = formats.find(({ knownColumns }) => knownColumns)?.knownColumns ?? [];
    const titles = formats.map(({ title }) => title).join(', ');
    throw new AisError(
      `it has the header of no known CSV (${titles}); name its columns time and any of ${optional.join(', ')}`,
    );
  }
  const { lines, layout, preamble } = sheet;
  const columns = layout.header.map(plainName);
  const repeated = layout.header.find((_, index) => columns[index] && columns.indexOf(columns[index]) < index);
  if (repeated) throw new AisError(`it has two columns named "${repeated}"; remove or rename one`);

  const indexOf = new Map(columns.map((name, index) => [name, index]));
  const text = (line: Line, column: string): string => line.cells[indexOf.get(column) ?? -1] ?? '';
  const readNumber = numberReader(() => lines.flatMap(({ cells }) => cells), options.decimal);
  const { format } = layout;
  const { userColumn } = format;
  const timeColumn = [format.timeColumn].flat().find((name) => indexOf.has(name)) ?? '';
  const readStamp = stampReader(() => lines.map((line) => text(line, timeColumn)), options.dateOrder);
  return {
    format,
    timeColumn,
    tokenKey:
      userColumn && indexOf.has(userColumn)
        ? await options.tokenKey(lines.map((line) => stationId(text(line, userColumn))))
        : '',
    currency: options.currency,
    header: layout.header,
    unit: layout.unit,
    preamble,
    savedAt: options.savedAt,
    lines,
    columns,
    location: options.location,
    placeConfirmed: options.placeConfirmed ?? false,
    text,
    number: (line, column) => (indexOf.has(column) ? readNumber(text(line, column)) : null),
    stamp: (line, column) => readStamp(text(line, column)),
    instant: localClock(
      new TimeZone(options.timezone ?? (format.isHourly === false ? 'UTC' : options.location.timezone)),
      options.repeatedHour,
    ),
  };
}
