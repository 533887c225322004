import type { z } from 'zod';
import type { Location } from '../../../config/location.ts';
import type { BronzeRow } from '../bronze/bronze-batch.ts';
import type { Position } from '../bronze/check-row.ts';
import { withinLocation } from '../bronze/check-row.ts';
import type { SetAside } from '../bronze/set-aside.ts';
import type { Layout, Line } from './csv/sheet.ts';
import type { Stamp } from './csv/stamps.ts';

/** What a format needs in order to read one file. Columns are named as `plainName` gives them. */
export interface OpenFile extends Pick<Layout, 'header' | 'unit'> {
  readonly lines: readonly Line[];
  /** The cells of the lines above the header that have any. */
  readonly preamble: readonly (readonly string[])[];
  readonly columns: readonly string[];
  /** When the file was made, as far as is known. A service's hours after it are forecasts. */
  readonly savedAt: Date;
  readonly timeColumn: string;
  readonly tokenKey: string;
  /** For amounts in a file that does not say. */
  readonly currency: string | undefined;
  readonly location: Location;
  /** The user named the location or its time zone, rather than leaving the default. */
  readonly placeConfirmed: boolean;
  /** Empty for a column that the file lacks. */
  text(line: Line, column: string): string;
  number(line: Line, column: string): number | null;
  stamp(line: Line, column: string): Stamp;
  instant(stamp: Stamp, series: string): number;
}

/** What one line holds. */
export interface Reading {
  /** Lines of one series and hour are duplicates. */
  readonly series: string;
  /** When its hour starts. */
  readonly instant: number;
  readonly isForecast?: boolean;
  /** Bronze rows, without the columns that every import fills in: location, hour, source, kind and lineage. */
  readonly rows: readonly BronzeRow[];
  /** Values left out of a line that has good ones too. */
  readonly dropped?: readonly SetAside[];
}

export interface FileFormat {
  /** Stored in the `source` column. */
  readonly source: string;
  readonly title: string;
  /** The names that its time may go by. */
  readonly timeColumn: string | readonly string[];
  /** Otherwise its lines are events: times keep their fractions, are UTC without an offset, and only a series repeats. @default true */
  readonly isHourly?: boolean;
  /** The column that names people. Reading a file that has it takes the token key. */
  readonly userColumn?: string;
  /** What may be stored of a line that is set aside. @default all of it */
  safeText?(file: OpenFile, line: Line): string;
  /** The only columns that it reads, for a format whose users choose the columns and may misspell one. */
  readonly knownColumns?: readonly string[];
  /** The layout, when these cells are the format's header or, for a file without one, its first row. */
  recognise(cells: readonly string[], preamble: OpenFile['preamble']): Layout | undefined;
  /** The reader of a line, which throws `SetAside` for one that it cannot load. */
  open(file: OpenFile): (line: Line) => Reading;
}

export interface JsonFile extends Pick<OpenFile, 'location' | 'savedAt'> {
  /** For a reply that does not name its station. */
  readonly stationId: string;
  /** Refuses the file unless the value has this shape. */
  parse<T>(shape: z.ZodType<T>, value: unknown): T;
}

export interface JsonFormat extends Pick<FileFormat, 'source' | 'title'> {
  recognise(json: object): boolean;
  /** Its results: each one's text, and a reader that throws `SetAside` for one that it cannot load. */
  read(json: object, file: JsonFile): { readonly text: string; read(): readonly BronzeRow[] }[];
}

/** A data frame saves the id 12 as 12.0, which must not become a second station. */
export function stationId(cell: string): string {
  return cell.replace(/^(\d+)\.0$/, '$1');
}

/** A line's `latitude` and `longitude`, which must lie within the location if it has them. */
export function position(file: OpenFile, line: Line): Position {
  return withinLocation(file.location, file.number(line, 'latitude'), file.number(line, 'longitude'));
}
