import { uniq } from 'es-toolkit/array/uniq';
import type { Config } from '../../../config/schema.ts';
import { UsageError } from '../../../support/errors.ts';
import { missedDays } from '../../../tables/ingest.ts';
import type { Flags } from '../contract/flag.ts';
import type { Job } from '../contract/job.ts';
import type { fileJobFlags } from '../files/flags.ts';
import { kafkaSecrets, type Secret } from '../kubernetes/secrets.ts';
import type { FileSource } from './files/declaration.ts';
import type { HourlySource } from './hourly/declaration.ts';
import { sourceFlags } from './hourly/flags.ts';
import { keysOf, type Source, whyUnusable } from './source.ts';

export interface SourceJob<S extends Source = Source, F extends Flags = Flags> extends Job<F> {
  readonly declaration: S;
}

/** A source of hourly values. The runner brings the modes, chunks, lineage and Kafka. */
export function defineSource(declaration: HourlySource): SourceJob<HourlySource, typeof sourceFlags> {
  const job = sourceJob(declaration, sourceFlags, async (context, flags) =>
    (await import('./hourly/run.ts')).runSource(declaration, context, flags),
  );
  return {
    ...job,
    writes: declaration.hasSensors ? [...job.writes, missedDays] : job.writes,
    locationsOf: async (config, flags) => (await import('./locations-file.ts')).chosenPlaces(config, flags),
  };
}

/** A source of files, which are kept as they come and listed in a bronze table. */
export function defineFileSource<F extends typeof fileJobFlags>(
  declaration: FileSource<F>,
): SourceJob<FileSource<F>, F> {
  return sourceJob(declaration, declaration.flags, async (context, flags) =>
    (await import('./files/run.ts')).fetchFiles(declaration, context, flags),
  );
}

/** What a pod needs of the Secret to run these sources. */
export function secretsOf(sources: readonly Source[], config: Config): Secret[] {
  return [...uniq(sources.flatMap(keysOf)), ...kafkaSecrets(config)];
}

function sourceJob<S extends Source, F extends Flags>(declaration: S, flags: F, run: Job<F>['run']): SourceJob<S, F> {
  const { name, aliases = [], summary, table, alsoWrites = [], enabled } = declaration;
  return {
    name,
    aliases,
    summary,
    declaration,
    flags,
    reads: [],
    writes: [table, ...alsoWrites],
    runtime: 'ml',
    workload: { enabled, secrets: (config) => secretsOf([declaration], config) },
    async run(context, values, operands) {
      const problem = whyUnusable(declaration, context);
      if (problem) throw new UsageError(problem);
      await run(context, values, operands);
    },
  };
}
