import type { Location } from '../../../../config/location.ts';
import type { Period } from '../../../../support/time.ts';
import type { BronzeRow } from '../../bronze/bronze-batch.ts';
import type { Context } from '../../contract/context.ts';
import type { FlagValues } from '../../contract/flag.ts';
import type { fileJobFlags } from '../../files/flags.ts';
import type { IncomingFile } from '../../files/raw-store.ts';
import type { Source } from '../source.ts';

export interface RemoteFile {
  readonly name: string;
  download(target: string): Promise<void>;
}

/** The service does not have the file, which for a recent day is no fault. */
export class NotPublished extends Error {}

export interface FileSource<F extends typeof fileJobFlags = typeof fileJobFlags> extends Source {
  readonly flags: F;
  /** A file's name says what is in it, so one whose name is stored is not fetched again. */
  readonly namesAreUnique?: boolean;
  list(context: Context, location: Location, period: Period, flags: FlagValues<F>): Promise<RemoteFile[]>;
  /** Keeps a downloaded file in the warehouse, and returns the rows that describe it. */
  store(context: Context, file: IncomingFile): Promise<readonly BronzeRow[]>;
}
