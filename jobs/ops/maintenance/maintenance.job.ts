import { allTables } from '../../../tables/list.ts';
import { dryRun, engine, tablesFlag } from '../../framework/contract/common-flags.ts';
import { integer } from '../../framework/contract/flag.ts';
import { defineJob } from '../../framework/contract/job.ts';

export const maintenanceFlags = {
  table: tablesFlag(allTables),
  snapshotDays: integer('N', 'keep replaced snapshots this long', { setting: 'maintenance.snapshot_days' }),
  safetyHours: integer('N', 'remove nothing younger than this', { setting: 'maintenance.safety_hours' }),
  dryRun,
  engine,
};

export const maintenanceJob = defineJob({
  name: 'maintenance',
  aliases: ['maintenance-iceberg', 'iceberg-maintenance'],
  summary: 'compact small files, expire old snapshots, and remove the files that no snapshot needs',
  flags: maintenanceFlags,
  reads: [],
  writes: [],
  runtime: 'spark',
  workload: { name: 'iceberg-maintenance', schedule: '40 19 * * *', dag: 'maintenance' },
  run: async (context, flags) => (await import('./maintenance.ts')).maintain(context, flags),
});
