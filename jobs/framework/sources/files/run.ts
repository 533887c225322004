import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Location } from '../../../../config/location.ts';
import { AisError } from '../../../../support/errors.ts';
import { count } from '../../../../support/text.ts';
import { addDays, earliest, type Period, startOfDay } from '../../../../support/time.ts';
import { BronzeBatch } from '../../bronze/bronze-batch.ts';
import { deliver } from '../../bronze/deliver.ts';
import { chosenRange, locationsOrAll } from '../../contract/common-flags.ts';
import type { Context } from '../../contract/context.ts';
import { forEachDespiteFailures } from '../../contract/each-location.ts';
import { logRunSummary } from '../../contract/run-summary.ts';
import { BadFile } from '../../files/bad-file.ts';
import type { FileJobFlags } from '../../files/flags.ts';
import { withScratch } from '../../files/raw-store.ts';
import { type FileSource, NotPublished, type RemoteFile } from './declaration.ts';

/** A commit a file, so that a run that is cut off keeps what it has fetched. */
export async function fetchFiles(source: FileSource, context: Context, flags: FileJobFlags): Promise<void> {
  const { config } = context;
  const now = new Date();
  const asked = chosenRange(flags);
  const to = earliest(asked?.to ?? now, now);
  const period = { from: asked?.from ?? addDays(startOfDay(to), -config.sources.file_history_days), to };
  await forEachDespiteFailures(
    context,
    'location_id',
    locationsOrAll(config, flags),
    ({ id }) => id,
    (own, location) => fetchFor(source, own, flags, location, period),
  );
}

async function fetchFor(
  source: FileSource,
  context: Context,
  flags: FileJobFlags,
  location: Location,
  period: Period,
): Promise<void> {
  const stored =
    source.namesAreUnique && !flags.fullRefresh
      ? await context.warehouse.read(source.table, { location_id: location.id })
      : [];
  const names = new Set(stored.map(({ file_name }) => file_name));
  const listed = await source.list(context, location, period, flags);
  const wanted = listed.filter(({ name }) => !names.has(name));
  const run_id = randomUUID();
  let fetched = 0;
  const fetchOne = (own: Context, { name, download }: RemoteFile): Promise<void> =>
    withScratch(async (scratch) => {
      const path = join(scratch, 'download');
      own.log.progress(`Fetching ${name}`);
      await download(path);
      const rows = await source.store(own, {
        path,
        name,
        location,
        source: source.source,
        dataKind: 'measured',
        dryRun: false,
      });
      if (rows[0]?.table !== source.table)
        throw new BadFile('it is not the kind of file that was asked for; check the address in "sources"');
      const batch = new BronzeBatch();
      for (const { table, values } of rows) batch.add(table, { run_id, ...values });
      await deliver(own, batch);
      fetched++;
    }).catch((error) => {
      if (error instanceof NotPublished)
        return own.log.warn('not_published', `The service has no ${name}, or not yet.`);
      throw error instanceof BadFile ? new AisError(`Cannot read ${name}: ${error.message}.`) : error;
    });
  await forEachDespiteFailures(context, 'file', flags.dryRun ? [] : wanted, ({ name }) => name, fetchOne);
  logRunSummary(context.log, {
    event: 'ingested',
    message: `${source.name}: ${fetched} of ${count(wanted.length, 'new file')} fetched`,
    dryRun: flags.dryRun,
    period,
    fields: {
      run_id,
      input_count: listed.length,
      output_count: fetched,
      duplicate_count: listed.length - wanted.length,
    },
  });
}
