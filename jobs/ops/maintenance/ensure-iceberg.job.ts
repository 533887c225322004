import { dryRun, engine } from '../../framework/contract/common-flags.ts';
import { valued } from '../../framework/contract/flag.ts';
import { defineJob } from '../../framework/contract/job.ts';

function catalogAddress(text: string): string {
  if (!/^https?:\/\/./.test(text)) throw new Error('Use an http:// or https:// address.');
  return text;
}

export const ensureIcebergFlags = {
  fromCatalog: valued('URI', 'first move the tables of this REST catalog to the configured catalog', catalogAddress),
  dryRun,
  engine,
};

export const ensureIcebergJob = defineJob({
  name: 'ensure-iceberg',
  aliases: ['ensure-iceberg-tables'],
  summary: 'create every table, migrate those of an older release, and register existing ones with a new catalog',
  flags: ensureIcebergFlags,
  reads: [],
  writes: [],
  runtime: 'spark',
  workload: {},
  run: async (context, flags) => (await import('./ensure-iceberg.ts')).ensureTables(context, flags),
});
