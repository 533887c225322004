import type { Location } from '../../../../config/location.ts';
import type { Config } from '../../../../config/schema.ts';
import type { TableDefinition } from '../../../../lakehouse/table-definition.ts';
import type { Period } from '../../../../support/time.ts';
import type { Context } from '../../contract/context.ts';
import { choice, type FlagValues } from '../../contract/flag.ts';
import type { Job } from '../../contract/job.ts';
import { fileJobFlags } from '../../files/flags.ts';
import { kafkaSecrets } from '../../kubernetes/secrets.ts';

export interface RemoteFile {
  readonly name: string;
  download(target: string): Promise<void>;
}

/** The service does not have the file, which for a recent day is no fault. */
export class NotPublished extends Error {}

export const fileSourceFlags = {
  ...fileJobFlags,
  datasetType: choice(['surface', 'pressure_levels'], 'only this kind of ERA5 file (default: both)'),
};
export type FileSourceFlags = FlagValues<typeof fileSourceFlags>;

export interface FileSource {
  readonly name: string;
  readonly summary: string;
  /** Its name in the `source` column. */
  readonly source: string;
  readonly table: TableDefinition;
  /** The variables that it needs. */
  readonly keys: readonly string[];
  readonly enabled?: (config: Config) => boolean;
  /** A file's name says what is in it, so one whose name is stored is not fetched again. */
  readonly namesAreUnique?: boolean;
  list(context: Context, location: Location, period: Period, flags: FileSourceFlags): Promise<RemoteFile[]>;
}

export interface FileSourceJob extends Job<typeof fileJobFlags> {
  readonly declaration: FileSource;
}

export function defineFileSource(declaration: FileSource, flags: typeof fileJobFlags = fileJobFlags): FileSourceJob {
  const { name, summary, table, keys, enabled } = declaration;
  return {
    ...{ name, summary, flags, declaration },
    reads: [],
    writes: [table],
    runtime: 'ml',
    workload: { enabled, secrets: (config) => [...keys, ...kafkaSecrets(config)] },
    run: async (context, values) =>
      (await import('./run.ts')).fetchFiles(declaration, context, { datasetType: undefined, ...values }),
  };
}
