import type { Location } from '../../../config/location.ts';
import { checkHasKey } from '../../../lakehouse/iceberg/definition.ts';
import type { Storage } from '../../../lakehouse/storage/storage.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { UsageError } from '../../../support/errors.ts';
import { textTable } from '../../../support/text.ts';
import { locationTables } from '../../../tables/list.ts';
import { modelRuns } from '../../../tables/models.ts';
import { predictions } from '../../../tables/predictions.ts';
import { removeRunRecords } from '../../../tables/run-records.ts';
import { folderOf } from '../../air/forecast/model/stored.ts';
import type { Context } from '../../framework/contract/context.ts';
import { type FlagValues, required } from '../../framework/contract/flag.ts';
import { recordPlace } from '../../framework/contract/places.ts';
import { queryTable } from '../../framework/contract/query-table.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import { chosenPlaces } from '../../framework/sources/locations-file.ts';
import type { moveLocationFlags } from './flags.ts';

export async function moveLocation(context: Context, flags: FlagValues<typeof moveLocationFlags>): Promise<void> {
  const { startAfresh, keepHistory, dryRun } = flags;
  if (startAfresh === keepHistory)
    throw new UsageError('Say what becomes of the history, with either --start-afresh or --keep-history.');
  // An empty one would choose them all.
  required(flags.location || undefined, 'location');
  for (const location of await chosenPlaces(context.config, flags)) {
    if (startAfresh) await removeHistory(context, location, dryRun);
    // Last, so that jobs keep away from a location whose removal was cut short.
    if (!dryRun) await recordPlace(context, location);
    const outcome = startAfresh ? 'without history; the next "ais run" fetches and trains' : 'with its history';
    logRunSummary(context.log, {
      event: 'location_moved',
      message: `${location.id} ${dryRun ? 'would be' : 'is now'} at ${location.latitude}, ${location.longitude}, ${outcome}.`,
      dryRun,
      fields: { location_id: location.id },
    });
  }
}

async function removeHistory(context: Context, { id: location_id }: Location, dryRun: boolean): Promise<void> {
  const { config, warehouse, print } = context;
  const counts = await rowCounts(context, location_id);
  print(
    textTable(
      ['table', 'rows to remove'],
      [...counts].map(([table, rows]) => [warehouse.nameOf(table), String(rows)]),
    ),
  );
  if (dryRun) return;
  // The folder that a run recorded may be that of the warehouse which this one was copied from.
  for (const run of await warehouse.read(modelRuns, { location_id }))
    await removeFilesIn(warehouse.storage, folderOf(config, run));
  await removeRunRecords(await warehouse.load(predictions), location_id);
  const target = { warehouse, engine: await context.embedded() };
  for (const table of counts.keys()) await writeRows(target, table, [], { mode: 'replace', scope: { location_id } });
}

/** Of the tables that have any. */
async function rowCounts(context: Context, location_id: string): Promise<Map<TableDefinition, number>> {
  const counts = new Map<TableDefinition, number>();
  for (const definition of locationTables) {
    const table = await context.warehouse.load(definition);
    if (table) checkHasKey(table.metadata, definition);
    const [found] = await queryTable<{ total: number }>(
      context,
      definition,
      { location_id },
      (rows) => `SELECT count(*) AS total FROM ${rows}`,
    );
    if (found?.total) counts.set(definition, found.total);
  }
  return counts;
}

async function removeFilesIn(storage: Storage, folder: string): Promise<void> {
  for (const { name, modified } of await storage.list(folder)) if (modified) await storage.remove(`${folder}/${name}`);
}
