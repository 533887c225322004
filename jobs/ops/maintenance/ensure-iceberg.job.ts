import { defineJob } from '../../framework/contract/job.ts';
import { ensureIcebergFlags } from './flags.ts';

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
