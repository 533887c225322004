import { defineJob } from '../../framework/contract/job.ts';
import { maintenanceFlags } from './flags.ts';

export const maintenanceJob = defineJob({
  name: 'maintenance',
  aliases: ['maintenance-iceberg', 'iceberg-maintenance'],
  summary: 'compact small files, expire old snapshots, and remove orphan files',
  flags: maintenanceFlags,
  reads: [],
  writes: [],
  runtime: 'spark',
  workload: { name: 'iceberg-maintenance', schedule: '40 19 * * *', dag: 'maintenance' },
  run: async (context, flags) => (await import('./maintenance.ts')).maintain(context, flags),
});
