import { posix } from 'node:path';
import { sumBy } from 'es-toolkit/math/sumBy';
import { mapValues } from 'es-toolkit/object/mapValues';
import { omit } from 'es-toolkit/object/omit';
import { currentLocation } from '../../../config/plain.ts';
import { withStaged } from '../../../lakehouse/engines/engine.ts';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { cast, identifier, selectList } from '../../../lakehouse/sql.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { type WriteOptions, writeTable } from '../../../lakehouse/write.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { sha256 } from '../../../support/hash.ts';
import { count } from '../../../support/text.ts';
import { span } from '../../../support/time.ts';
import { processedFiles } from '../../../tables/ingest.ts';
import { BronzeBatch } from '../bronze/bronze-batch.ts';
import { chosenRange, locationsOrAll } from '../contract/common-flags.ts';
import type { Context } from '../contract/context.ts';
import { BadFile, MissingRawFile } from './bad-file.ts';
import { type FileJobDeclaration, type FileRow, type FileTask, POINTS, type Points } from './declaration.ts';
import type { FileJobFlags } from './flags.ts';
import { withScratch } from './raw-store.ts';
import { runBatches } from './run-batches.ts';

const ROWS_A_COMMIT = 200_000;

const ledgerKey = ({ locationId, uri }: FileTask): { location_id: string; file: string } => ({
  location_id: locationId,
  file: posix.basename(uri),
});

/** A bad file is named, noted in the ledger and passed over, so it fails one run and not every later one. */
export async function runFileJob(job: FileJobDeclaration, context: Context, flags: FileJobFlags): Promise<void> {
  const tasks = await pendingTasks(job, context, flags);
  let uncommitted = nothingRead();
  await runBatches(context, {
    event: 'file_job',
    jobName: job.name,
    batches: tasks,
    dryRun: flags.dryRun,
    period: span(tasks) ?? {},
    counts: { input_count: tasks.length, output_count: 0, duplicate_count: 0, error_count: 0 },
    async process(task) {
      const errors = await readInto(uncommitted, job, context, task);
      if (uncommitted.rowCount < ROWS_A_COMMIT && task !== tasks.at(-1))
        return { errors, counts: { error_count: errors.length } };
      const { batch, rowCount } = uncommitted;
      const output_count = rowsIn(job, batch.tables[0]?.[1] ?? []);
      if (!flags.dryRun) await commit(uncommitted, job, context);
      uncommitted = nothingRead();
      return {
        errors,
        counts: { error_count: errors.length, output_count, duplicate_count: rowCount - output_count },
      };
    },
    describe: ({ output_count, error_count }) =>
      `${count(output_count, 'row')} from ${count(tasks.length - error_count, 'file')}`,
    describeErrors: (errors) => errors.join('\n'),
  });
}

function rowsIn({ points }: FileJobDeclaration, rows: readonly FileRow[]): number {
  return points ? sumBy(rows, (row) => row[POINTS]?.length ?? 0) / points.numbers.length : rows.length;
}

/** The files that have been read since the last commit. */
interface Uncommitted {
  readonly batch: BronzeBatch;
  readonly done: { readonly task: FileTask; readonly error: string | null }[];
  /** Before deduplication. */
  rowCount: number;
}

const nothingRead = (): Uncommitted => ({ batch: new BronzeBatch(), done: [], rowCount: 0 });

/** Returns what is wrong with the file, if anything. */
async function readInto(
  uncommitted: Uncommitted,
  job: FileJobDeclaration,
  { config, log }: Context,
  task: FileTask,
): Promise<string[]> {
  log.progress(`${job.name}: ${task.name}`);
  try {
    const location = currentLocation({ ...config, location: task.locationId });
    const rows = await withScratch((scratch) => task.rows(location, scratch));
    const common = { location_id: task.locationId, spark_processed_at: new Date() };
    for (const row of rows) uncommitted.batch.add(job.output, Object.assign(row, common));
    uncommitted.rowCount += rowsIn(job, rows);
    uncommitted.done.push({ task, error: null });
    return [];
  } catch (error) {
    if (!(error instanceof BadFile)) throw error;
    if (!(error instanceof MissingRawFile)) uncommitted.done.push({ task, error: error.message });
    return [`Cannot read ${task.name}: ${error.message}.`];
  }
}

/** The rows come first, so that a crash between the two commits only repeats work. */
async function commit({ batch, done }: Uncommitted, job: FileJobDeclaration, context: Context): Promise<void> {
  const rows = batch.tables[0]?.[1] ?? [];
  const options: WriteOptions =
    job.replaces && rows.length > 0
      ? { mode: 'replace', scope: job.replaces(rows) }
      : { mode: 'merge', keepValues: true };
  if (job.points && rows.length > 0) await writeSeries(context, job.output, job.points, rows, options);
  else await batch.write(context, options);
  const entries = done.map(({ task, error }) => ({
    job: job.name,
    ...ledgerKey(task),
    version: sha256(task.version),
    error,
    processed_at: new Date(),
  }));
  await writeRows({ warehouse: context.warehouse, engine: await context.embedded() }, processedFiles, entries);
}

/** Writes a row for each point of each series. */
async function writeSeries(
  { warehouse, embedded }: Context,
  definition: TableDefinition,
  points: Points,
  series: readonly FileRow[],
  options: WriteOptions,
): Promise<void> {
  const engine = await embedded();
  const shared = { ...omit(definition.columns, Object.keys(points.columns)), _series: 'int' } as const;
  const numbered = series.map((row, _series) => ({ ...row, _series }));
  const values = mapValues(definition.columns, (type, name) => cast(points.columns[name] ?? identifier(name), type));
  const numbers = series.map((row) => row[POINTS] ?? new Float64Array());
  const write = (heads: string): Promise<void> =>
    withStaged(engine.stageSeries(points.numbers, numbers), (tails) =>
      retryOnConflict(async () => {
        const rows = `(SELECT ${selectList(values)} FROM ${tails} AS points JOIN ${heads} USING (_series))`;
        await writeTable(engine, { definition, table: await warehouse.ensure(definition) }, rows, options);
      }),
    );
  const rowCount = sumBy(numbers, ({ length }) => length) / points.numbers.length;
  await engine.sizedFor({ cells: rowCount * Object.keys(values).length }, () =>
    engine.stageRows(shared, numbered, write),
  );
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
