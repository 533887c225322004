import { posix } from 'node:path';
import { currentLocation } from '../../../config/plain.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { sha256 } from '../../../support/hash.ts';
import { count } from '../../../support/text.ts';
import { span } from '../../../support/time.ts';
import { processedFiles } from '../../../tables/ingest.ts';
import { BronzeBatch } from '../bronze/bronze-batch.ts';
import { chosenRange, locationsOrAll } from '../contract/common-flags.ts';
import type { Context } from '../contract/context.ts';
import { BadFile, FilesRefused, LostCopy } from './bad-file.ts';
import type { FileJobDeclaration, FileTask } from './declaration.ts';
import type { FileJobFlags } from './flags.ts';
import { withScratch } from './raw-store.ts';

const ROWS_A_COMMIT = 200_000;

const ledgerKey = ({ locationId, uri }: FileTask): { location_id: string; file: string } => ({
  location_id: locationId,
  file: posix.basename(uri),
});

/** A bad file is named, noted in the ledger and passed over, so it fails one run and not every later one. */
export async function runFileJob(job: FileJobDeclaration, context: Context, flags: FileJobFlags): Promise<void> {
  const { log, config } = context;
  const tasks = await pendingTasks(job, context, flags);
  const counts = { input_count: tasks.length, output_count: 0, duplicate_count: 0 };
  const refusals: string[] = [];
  let [batch, done, size] = [new BronzeBatch(), [] as { task: FileTask; error: string | null }[], 0];
  for (const [index, task] of tasks.entries()) {
    log.progress(`${job.name}: ${task.name}`);
    try {
      const location = currentLocation({ ...config, location: task.locationId });
      const rows = await withScratch((scratch) => task.rows(location, scratch));
      const common = { location_id: task.locationId, spark_processed_at: new Date() };
      for (const row of rows) batch.add(job.output, Object.assign(row, common));
      size += rows.length;
      done.push({ task, error: null });
    } catch (error) {
      if (!(error instanceof BadFile)) throw error;
      refusals.push(`Cannot read ${task.name}: ${error.message}.`);
      if (!(error instanceof LostCopy)) done.push({ task, error: error.message });
    }
    if (size < ROWS_A_COMMIT && index < tasks.length - 1) continue;
    const rows = batch.tables[0]?.[1] ?? [];
    counts.output_count += rows.length;
    counts.duplicate_count += size - rows.length;
    if (!flags.dryRun) {
      await batch.write(
        context,
        job.replaces && rows.length > 0 ? { mode: 'replace', scope: job.replaces(rows) } : undefined,
      );
      const entries = done.map(({ task: each, error }) => ({
        job: job.name,
        ...ledgerKey(each),
        version: sha256(each.version),
        error,
        processed_at: new Date(),
      }));
      await writeRows({ warehouse: context.warehouse, engine: await context.embedded() }, processedFiles, entries);
    }
    [batch, done, size] = [new BronzeBatch(), [], 0];
  }
  const { from = null, to = null } = span(tasks) ?? {};
  const fields = {
    ...counts,
    error_count: refusals.length,
    min_time: from,
    max_time: to,
    dry_run: flags.dryRun,
    status: refusals.length > 0 ? 'failed' : 'success',
  };
  if (tasks.length === 0) log.record('info', 'file_job', `${job.name}: up to date`, fields);
  else
    log.info(
      'file_job',
      `${job.name}: ${count(counts.output_count, 'row')} from ${count(tasks.length - refusals.length, 'file')}`,
      fields,
    );
  if (refusals.length > 0) throw new FilesRefused(refusals.join('\n'));
}

/** Those that the ledger lacks; with dates or a full refresh, all that are asked for. */
async function pendingTasks(job: FileJobDeclaration, context: Context, flags: FileJobFlags): Promise<FileTask[]> {
  const { warehouse, config } = context;
  const range = chosenRange(flags);
  if (!(await warehouse.load(job.input))?.snapshot) return [];
  const output = await warehouse.load(job.output);
  const isEmpty = output?.snapshot?.summary['total-records'] === '0';
  const ledger = range || flags.fullRefresh || isEmpty ? [] : await warehouse.read(processedFiles, { job: job.name });
  // Without the table, only what the ledger says of bad files still holds.
  const entries = ledger.filter(({ error }) => output || error);
  const done = new Set(entries.map(({ location_id, file, version }) => `${location_id} ${file} ${version}`));
  const ids = locationsOrAll(config, flags).map(({ id }) => id);
  return (await job.tasks(context))
    .filter(
      (task) =>
        ids.includes(task.locationId) && !(range?.from && task.to < range.from) && !(range?.to && task.from > range.to),
    )
    .filter((task) => !done.has(`${Object.values(ledgerKey(task)).join(' ')} ${sha256(task.version)}`))
    .sort((a, b) => Number(a.from) - Number(b.from));
}
