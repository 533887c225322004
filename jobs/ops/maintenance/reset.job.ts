import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { checkHasKey } from '../../../lakehouse/iceberg/definition.ts';
import { UsageError } from '../../../support/errors.ts';
import { count, textTable } from '../../../support/text.ts';
import { allTables } from '../../../tables/list.ts';
import { tablesFlag } from '../../framework/contract/common-flags.ts';
import { toggle } from '../../framework/contract/flag.ts';
import { defineJob, runCommand } from '../../framework/contract/job.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import { PROGRESS_PREFIX } from '../../framework/table-job/progress.ts';
import { DERIVED_TABLES } from './derived-tables.ts';
import { maintenanceJob } from './maintenance.job.ts';

export const resetJob = defineJob({
  name: 'reset',
  summary: 'empty the tables that "ais build" can fill again, or the named ones',
  flags: {
    table: tablesFlag(allTables, 'those that "ais build" fills'),
    yes: toggle('do it; without this it only lists what would be emptied'),
    expireSnapshots: toggle('then expire their snapshots, down to `maintenance.safety_hours`', {
      env: 'RESET_EXPIRE_SNAPSHOTS',
    }),
  },
  reads: [],
  writes: [],
  runtime: 'ml',
  async run(context, flags) {
    const { warehouse, config, log, print } = context;
    const chosen = flags.table ?? DERIVED_TABLES;
    const loaded = await Promise.all(
      chosen.map(async (definition) => {
        const table = await warehouse.load(definition);
        if (table) checkHasKey(table.metadata, definition);
        return table;
      }),
    );
    const tables = loaded.flatMap((table) => (table?.snapshot ? table : []));
    print(
      textTable(
        ['table', 'rows'],
        tables.map(({ name, snapshot }) => [name, snapshot?.summary['total-records'] ?? '']),
      ),
    );
    const what = `${count(tables.length, 'table')} of ${config.storage.warehouse}`;
    if (!flags.yes) throw new UsageError(`Nothing was changed; add --yes to empty these ${what}.`);
    const { truncate } = await import('../../../lakehouse/iceberg/housekeeping.ts');
    for (const table of tables) {
      await retryOnConflict(async () => {
        const current = await table.reload();
        const progress = Object.keys(current.metadata.properties ?? {}).filter((name) =>
          name.startsWith(PROGRESS_PREFIX),
        );
        await truncate(current, Object.fromEntries(progress.map((name) => [name, ''])));
      });
    }
    const message = `Emptied ${what}. Their rows stay in earlier snapshots until maintenance expires those.`;
    logRunSummary(log, { event: 'reset', message, fields: { tables: tables.map(({ name }) => name) } });
    if (!flags.expireSnapshots) return;
    const maintenance = { ...config.maintenance, snapshot_days: 0 };
    await runCommand(maintenanceJob, { ...context, config: { ...config, maintenance } }, { table: chosen });
  },
});
