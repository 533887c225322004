import { union } from 'es-toolkit/array/union';
import { USUAL_RETENTION } from '../../../config/constants.ts';
import type { Config } from '../../../config/schema.ts';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import {
  expiredSnapshots,
  filesToCompact,
  orphanFiles,
  ownFiles,
  removeOrphans,
  surplusSnapshots,
} from '../../../lakehouse/iceberg/housekeeping.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { count } from '../../../support/text.ts';
import { addHours } from '../../../support/time.ts';
import { currentCurves, rawForecasts } from '../../../tables/curves.ts';
import { allTables } from '../../../tables/list.ts';
import type { Context } from '../../framework/contract/context.ts';
import { forEachDespiteFailures } from '../../framework/contract/each-location.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import { DERIVED_TABLES } from './derived-tables.ts';
import type { maintenanceFlags } from './flags.ts';

/** Their history says nothing that other tables do not. */
const SHORT_LIVED: readonly TableDefinition[] = [...DERIVED_TABLES, currentCurves, rawForecasts];
const SHORT_LIVED_HOURS = 6;

const hoursAgo = (hours: number): Date => addHours(new Date(), -hours);

export async function maintain(context: Context, flags: FlagValues<typeof maintenanceFlags>): Promise<void> {
  await forEachDespiteFailures(
    context,
    'table',
    flags.table ?? allTables,
    ({ name }) => name,
    async (own, definition) => {
      const table = await own.warehouse.load(definition);
      if (table) await maintainTable(own, table, SHORT_LIVED.includes(definition), flags.dryRun);
    },
  );
}

function snapshotsToExpire({ maintenance }: Config, table: Table, isShortLived: boolean): bigint[] {
  const { snapshot_days, safety_hours } = maintenance;
  const isLean =
    maintenance.lean ??
    (snapshot_days <= USUAL_RETENTION.snapshot_days && safety_hours <= USUAL_RETENTION.safety_hours);
  const olderThan = (hours: number): bigint[] => expiredSnapshots(table, hoursAgo(hours));
  const keptHours = Math.max(24 * snapshot_days, safety_hours);
  if (!isLean) return olderThan(keptHours);
  if (isShortLived) return olderThan(Math.min(keptHours, SHORT_LIVED_HOURS));
  return union(olderThan(keptHours), surplusSnapshots(table, olderThan(safety_hours)));
}

async function maintainTable(context: Context, table: Table, isShortLived: boolean, dryRun: boolean): Promise<void> {
  // First, so that a folder which holds another table is left wholly as it is.
  const files = await ownFiles(table);
  const compacted = await compact(context, table, dryRun);
  const expired = await retryOnConflict(async () => {
    const current = await table.reload();
    const ids = snapshotsToExpire(context.config, current, isShortLived);
    if (ids.length > 0 && !dryRun) await current.commit([{ action: 'remove-snapshots', 'snapshot-ids': ids }]);
    return ids;
  });
  const orphans = await orphanFiles(table, files, hoursAgo(context.config.maintenance.safety_hours), expired);
  if (!dryRun) await removeOrphans(table, orphans);
  const done = `${count(compacted, 'file')} compacted, ${count(expired.length, 'snapshot')} expired, ${count(orphans.length, 'file')} removed`;
  logRunSummary(context.log, {
    event: 'maintained',
    message: `${table.name}: ${done}`,
    dryRun,
    fields: {
      compacted_file_count: compacted,
      expired_snapshot_count: expired.length,
      removed_file_count: orphans.length,
    },
  });
}

/** Returns how many files it replaced, or would. */
async function compact({ engine }: Context, table: Table, dryRun: boolean): Promise<number> {
  const candidates = (await filesToCompact(table)).flat();
  // Spark takes seconds to find that there is nothing to compact.
  if (dryRun || candidates.length === 0) return candidates.length;
  return retryOnConflict(async () => (await engine()).compact(await table.reload()));
}
