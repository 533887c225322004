import { randomUUID } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { basename, resolve, sep } from 'node:path';
import type { Location } from '../config/location.ts';
import { currentLocation } from '../config/plain.ts';
import type { TableDefinition } from '../lakehouse/table-definition.ts';
import { describeWrite, type WriteResult } from '../lakehouse/write.ts';
import { AisError } from '../support/errors.ts';
import { percent, textTable } from '../support/text.ts';
import { earliest } from '../support/time.ts';
import { storeRawFile } from './air/sources/gridded-files.ts';
import { BronzeBatch } from './framework/bronze/bronze-batch.ts';
import type { Context } from './framework/contract/context.ts';
import { logRunSummary } from './framework/contract/run-summary.ts';
import { withScratch } from './framework/files/raw-store.ts';
import { contentsOf, type Input, inputAt } from './framework/import/containers/inputs.ts';
import { UnknownHeader } from './framework/import/csv/find-header.ts';
import { readText, startsAsJson } from './framework/import/csv/read-text.ts';
import { FileLoad, MayHoldDuplicates } from './framework/import/file-load.ts';
import type { ImportFlags } from './framework/import/flags.ts';
import { readJson } from './framework/import/read-json.ts';
import { readLines } from './framework/import/read-lines.ts';
import { descriptionsOf, REPORT_HEADER, reportOn } from './framework/import/report.ts';
import { withoutDuplicates } from './framework/import/staging/duplicates.ts';
import { Staging } from './framework/import/staging/staging.ts';
import { type StagedWrite, writeStaged } from './framework/import/staging/write-staged.ts';
import { fileFormats, jsonFormats } from './import-formats.ts';
import { tokenKeyOf } from './payments/token-key.ts';

/** DuckDB spills to disk past this, so that a large file takes no more memory than a small one. */
const ENGINE_MEGABYTES = 150;
/** Folders in folders, or archives in archives. */
const MAX_DEPTH = 12;

/** One run of `ais import`. */
interface Import {
  readonly context: Context;
  readonly flags: ImportFlags;
  readonly staging: Staging;
  readonly loads: FileLoad[];
  /** The rows that list the files which are stored as they are, and those files' lines of the report. */
  readonly stored: { readonly batch: BronzeBatch; readonly report: string[][] };
  readonly refusals: string[];
}

/** A file that cannot be read is refused whole and fails the job, after the others are loaded. */
export function importFiles(context: Context, flags: ImportFlags, paths: readonly string[]): Promise<void> {
  return withScratch(async (scratch) => {
    const job: Import = {
      context,
      flags,
      staging: new Staging(scratch, randomUUID()),
      loads: [],
      stored: { batch: new BronzeBatch(), report: [] },
      refusals: [],
    };
    await takeAll(job, paths.map(inputAt), 0);
    if (job.loads.length + job.stored.report.length > 0) await finish(job);
    if (job.refusals.length > 0) throw new AisError(job.refusals.join('\n'));
  });
}

async function takeAll(job: Import, inputs: readonly Input[], depth: number): Promise<void> {
  const refused: { input: Input; error: AisError }[] = [];
  for (const input of inputs) {
    await take(job, input, depth).catch((error) => {
      if (!(error instanceof AisError)) throw error;
      refused.push({ input, error });
    });
  }
  for (const { input, error } of refused) {
    // A workbook has sheets of notes beside its data.
    if (input.isSheet && error instanceof UnknownHeader && refused.length < inputs.length) {
      job.context.log.warn('sheet_skipped', `Skipped ${input.path}: ${error.message}.`, { file: input.path });
    } else job.refusals.push(`Cannot import ${input.path}: ${error.message}.`);
  }
}

function take(job: Import, input: Input, depth: number): Promise<void> {
  job.context.log.progress(`Reading ${input.path}`);
  return withScratch(async (scratch) => {
    if (depth > MAX_DEPTH) throw new AisError(`it lies over ${MAX_DEPTH} folders or archives deep; name it by itself`);
    const contents = await contentsOf(job.context, input, scratch);
    if (contents) await takeAll(job, contents, depth + 1);
    else {
      const location = locationOf(job, input);
      if (!(await store(job, input, location))) await read(job, input, location);
    }
  });
}

function locationOf({ context: { config, movedLocations = [] }, flags }: Import, { path }: Input): Location {
  if (!flags.allLocations || flags.location) return currentLocation(config);
  const [file = '', ...folders] = resolve(path).split(sep).reverse();
  const names = [file.replace(/\..*/, ''), ...folders];
  const [named] = names.flatMap((name) => [...config.locations, ...movedLocations].filter(({ id }) => id === name));
  if (named && movedLocations.includes(named)) throw new AisError('its location has moved; the remedy is logged above');
  if (named) return named;
  const example = `${config.locations[0]?.id}/${file}`;
  throw new AisError(
    `its path names no configured location; put it in a folder named by the location's id, as in ${example}`,
  );
}

/** Returns whether the file is of a kind that is stored as it is. */
async function store({ context, flags, staging, stored }: Import, input: Input, location: Location): Promise<boolean> {
  const found = await storeRawFile(context, {
    path: input.file,
    name: basename(input.name),
    location,
    source: 'import',
    dataKind: flags.dataKind ?? 'measured',
    dryRun: flags.dryRun,
  });
  if (!found) return false;
  const run = { location_id: location.id, run_id: staging.runId };
  for (const { table, values } of found.rows) stored.batch.add(table, { ...run, ...values });
  stored.report.push([input.name, found.title]);
  return true;
}

async function read({ context, flags, staging, loads }: Import, input: Input, location: Location): Promise<void> {
  const { mtime, size } = await stat(input.file);
  const name = basename(input.name);
  const savedAt = earliest(flags.issuedAt ?? input.modified ?? mtime, new Date());
  let key: Promise<string> | undefined;
  const tokenKey = (userIds: () => Promise<string[]>): Promise<string> => (key ??= tokenKeyOf(context, flags, userIds));
  const onRead = (bytes: number): void => context.log.progress(`Reading ${input.path}: ${percent(bytes / size)}`);
  const attempt = async (stagesLines: boolean): Promise<FileLoad> => {
    const load = new FileLoad(staging, {
      ...input,
      locationId: location.id,
      dataKind: flags.dataKind ?? 'measured',
      stagesLines,
    });
    try {
      if (await startsAsJson(input.file, flags.encoding)) {
        const stationId = flags.stationId ?? name.replace(/\.json(\.gz)?$/i, '');
        readJson(await readText(input.file, flags.encoding), jsonFormats, { location, savedAt, stationId }, load);
      } else await readLines(input.file, fileFormats, { flags, name, location, savedAt, tokenKey }, load, onRead);
      return load;
    } catch (error) {
      staging.dropFile();
      if (error instanceof MayHoldDuplicates) return attempt(true);
      throw error;
    }
  };
  const load = await attempt(false);
  loads.push(load);
  if (load.kept > 0) return;
  const [first] = load.setAsideBy.values();
  throw new AisError(first ? `no row could be loaded (line ${first.line}: ${first.detail})` : 'it has no rows');
}

async function finish(job: Import): Promise<void> {
  const { context, flags, staging, loads, stored } = job;
  context.log.progress('Looking for duplicates');
  const engine = await context.embedded();
  const report = await engine.session.withResourceLimits(ENGINE_MEGABYTES, () =>
    withoutDuplicates(engine, staging, loads, async (duplicates) => {
      const lines = loads.map((load) => reportOn(context.log, load));
      if (!flags.dryRun) await staging.withOrigins(engine, (origins) => write(job, { origins, duplicates }));
      return lines;
    }),
  );
  context.print([textTable(REPORT_HEADER, [...stored.report, ...report]), ...descriptionsOf(loads)].join('\n'));
}

async function write({ context, staging, stored }: Import, relations: StagedWrite): Promise<void> {
  const logWrite = (table: TableDefinition, result: WriteResult): void => {
    const name = `${context.config.storage.catalog}.${table.name}`;
    const fields = { table: name, inserted_count: result.inserted, updated_count: result.updated };
    logRunSummary(context.log, { event: 'bronze_written', message: `${name}: ${describeWrite(result)}`, fields });
  };
  for (const [table, result] of await stored.batch.write(context)) logWrite(table, result);
  for (const [table, spool] of staging.tables) logWrite(table, await writeStaged(context, table, spool, relations));
}
