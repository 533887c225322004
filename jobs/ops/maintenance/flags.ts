import { allTables } from '../../../tables/list.ts';
import { dryRun, engine, tablesFlag } from '../../framework/contract/common-flags.ts';
import { integer, text, toggle, valued } from '../../framework/contract/flag.ts';
import { sourceFlags } from '../../framework/sources/hourly/flags.ts';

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

export const moveLocationFlags = {
  location: text('ID', 'the location whose coordinates have changed'),
  startAfresh: toggle('remove all its rows, imported ones too, and its models'),
  keepHistory: toggle('go on with its rows and models, as if they were from the new place'),
  locations: sourceFlags.locations,
  encoding: sourceFlags.encoding,
  dryRun,
};
