import type { Location } from '../../../config/location.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import type { Period } from '../../../support/time.ts';
import type { Values } from '../bronze/bronze-batch.ts';
import type { Context } from '../contract/context.ts';

/** The work on one stored file. */
export interface FileTask extends Period {
  readonly locationId: string;
  /** Its address, by which it is remembered. */
  readonly uri: string;
  readonly name: string;
  /** It is done again when this changes. */
  readonly version: string;
  /** Throws `BadFile` when the file is at fault. */
  rows(location: Location, scratch: string): Promise<Values[]>;
}

export interface FileJobDeclaration {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** The table that lists the files. */
  readonly input: TableDefinition;
  readonly output: TableDefinition;
  tasks(context: Context): Promise<FileTask[]>;
  /** The stored rows that these take the place of. Without it they are merged in. */
  replaces?(rows: readonly Values[]): Filter;
}
