import type { z } from 'zod';
import type { Location } from '../../../config/location.ts';
import type { BronzeRow } from '../bronze/bronze-batch.ts';
import type { Position } from '../bronze/check-row.ts';
import { withinLocation } from '../bronze/check-row.ts';
import type { SetAside } from '../bronze/set-aside.ts';
import type { Cells, Line } from './csv/sheet.ts';
import type { DateOrder, Stamp } from './csv/stamps.ts';
import type { ImportFlags } from './flags.ts';
import type { Zone } from './zones.ts';

/** What a format may look at in order to tell whether a line is its header. */
export interface HeaderContext {
  /** The cells of the lines above that have any. */
  readonly preamble: readonly Cells[];
  /** The same for some lines below. */
  below(): readonly Cells[];
  readonly flags: ImportFlags;
}

export interface Layout {
  readonly header: Cells;
  /** The recognised line is already data, in a file that lacks its header. */
  readonly headerless?: boolean;
  /** The column with the dates, for a format that finds it by meaning. */
  readonly timeIndex?: number | undefined;
  /** The producer's habit, for a file whose dates do not show their order. */
  readonly dateOrder?: DateOrder | undefined;
}

/** What a format needs in order to read one table of a file. Columns are named as `plainName` gives them. */
export interface OpenFile extends Pick<Layout, 'header'>, Pick<HeaderContext, 'preamble' | 'flags'> {
  readonly name: string;
  /** The lines above the file's first header, which still hold for its later tables. */
  readonly firstPreamble: readonly Cells[];
  /** The first few thousand lines under the header. */
  readonly sample: readonly Line[];
  readonly columns: readonly string[];
  /** When the file was made, as far as is known. A service's hours after it are forecasts. */
  readonly savedAt: Date;
  readonly timeColumn: string;
  readonly tokenKey: string;
  /** For amounts in a file that does not say. */
  readonly currency: string | undefined;
  readonly location: Location;
  /** Of times that have no offset, unless the file names another. */
  readonly zone: Zone;
  /** Empty for a column that the file lacks. */
  text(line: Line, column: string): string;
  number(line: Line, column: string): number | null;
  stamp(line: Line, column: string): Stamp;
  numberIn(cell: string): number | null;
  stampIn(cell: string): Stamp;
  instant(stamp: Stamp, series: string, zone?: Zone): number;
  /** The first few thousand different cells of a column. It may read the whole file. */
  distinct(index: number): Promise<string[]>;
}

/** What one line holds, or one part of a line that has several hours or stations. */
export interface Reading {
  /** Readings of one series and instant are duplicates. */
  readonly series: string;
  /** When it starts. */
  readonly instant: number;
  /** How long it lasts. Those under an hour are averaged. @default an hour */
  readonly spanMs?: number;
  readonly isForecast?: boolean;
  /** Bronze rows, without the columns that every import fills in: location, hour, source, kind and lineage. */
  readonly rows: readonly BronzeRow[];
  /** Values left out of a line that has good ones too. */
  readonly dropped?: readonly SetAside[];
}

/** Throws `SetAside` for a line that it cannot load. */
export type LineReader = (line: Line, next: Line | undefined) => Reading;

export interface TableReader {
  /** One for each reading that a line holds. */
  readonly parts: readonly LineReader[];
  /** How the table is read, for the user to check: which column is what, the zone, and what a stamp marks. */
  readonly description: string;
  /** In place of the format's, where the table shows who made it. */
  readonly producer?: Pick<FileFormat, 'source' | 'title'> | undefined;
  readonly warnings?: readonly Warning[];
}

export interface Warning {
  readonly event: string;
  readonly message: string;
  readonly columns?: readonly string[];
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
  /** The layout, when these cells are the format's header or, for a file without one, its first row. */
  recognise(cells: Cells, context: HeaderContext): Layout | undefined;
  /** Whether a line is a title that names the station of the rows below it. @default never */
  namesStation?(cells: Cells): boolean;
  open(file: OpenFile): TableReader | Promise<TableReader>;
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
  return cell.endsWith('.0') ? cell.replace(/^(\d+)\.0$/, '$1') : cell;
}

/** A line's `latitude` and `longitude`, which must lie within the location if it has them. */
export function position(file: OpenFile, line: Line): Position {
  return withinLocation(file.location, file.number(line, 'latitude'), file.number(line, 'longitude'));
}
