import { allTables } from '../../../tables/list.ts';
import { dryRun, engine, tablesFlag } from '../../framework/contract/common-flags.ts';
import { integer, valued } from '../../framework/contract/flag.ts';

function catalogAddress(text: string): string {
  if (!/^https?:\/\/./.test(text)) throw new Error('Use an http:// or https:// address.');
  return text;
}

export const ensureIcebergFlags = {
  fromCatalog: valued('URI', 'first move the tables of this REST catalog to the configured catalog', catalogAddress),
  dryRun,
  engine,
};

export const maintenanceFlags = {
  table: tablesFlag(allTables),
  snapshotDays: integer('N', 'keep replaced snapshots this long', { setting: 'maintenance.snapshot_days' }),
  safetyHours: integer('N', 'remove nothing younger than this', { setting: 'maintenance.safety_hours' }),
  dryRun,
  engine,
};
