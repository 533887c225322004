import type { Location } from '../../../config/location.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import type { Period } from '../../../support/time.ts';
import type { Values } from '../bronze/bronze-batch.ts';
import type { Context } from '../contract/context.ts';

export const POINTS = Symbol('points');

/** In a job with `points`, a row stands for a series, and has the numbers of one point after another. NaN is null. */
export type FileRow = Values & { readonly [POINTS]?: Float64Array };

export interface Points {
  /** The names of a point's numbers. */
  readonly numbers: readonly string[];
  /** The output's columns that differ within a series, as SQL over those numbers. */
  readonly columns: Readonly<Record<string, string>>;
}

/** The work on one stored file. */
export interface FileTask extends Period {
  readonly locationId: string;
  /** Its address, by which it is remembered. */
  readonly uri: string;
  readonly name: string;
  /** It is done again when this changes. */
  readonly version: string;
  /** Throws `BadFile` when the file is at fault. */
  rows(location: Location, scratch: string): Promise<FileRow[]>;
}

export interface FileJobDeclaration {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** The table that lists the files. */
  readonly input: TableDefinition;
  readonly output: TableDefinition;
  tasks(context: Context): Promise<FileTask[]>;
  /** For files of long series, so that what their points share is handled once. */
  readonly points?: Points;
  /** The stored rows that these take the place of. Without it they are merged in. */
  replaces?(rows: readonly Values[]): Filter;
}
