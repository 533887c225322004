import { randomUUID } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { currentLocation } from '../config/plain.ts';
import { describeWrite } from '../lakehouse/write.ts';
import { groupBy } from '../support/collections.ts';
import { AisError } from '../support/errors.ts';
import { sha256 } from '../support/hash.ts';
import { count, textTable } from '../support/text.ts';
import { earliest, startOfHour } from '../support/time.ts';
import type { DataKind } from '../tables/air-quality.ts';
import { setAsideRows } from '../tables/ingest.ts';
import { storeRawFile } from './air/sources/gridded-files.ts';
import { BronzeBatch, type Values } from './framework/bronze/bronze-batch.ts';
import type { Reason } from './framework/bronze/set-aside.ts';
import type { Context } from './framework/contract/context.ts';
import type { FlagValues } from './framework/contract/flag.ts';
import { logRunSummary } from './framework/contract/run-summary.ts';
import { readText } from './framework/import/csv/read-text.ts';
import { plainName } from './framework/import/csv/sheet.ts';
import type { importFlags } from './framework/import/flags.ts';
import type { FileFormat } from './framework/import/format.ts';
import { openFile } from './framework/import/open-file.ts';
import { readJson } from './framework/import/read-json.ts';
import { type FileContent, type LeftOut, readLines } from './framework/import/read-lines.ts';
import { fileFormats, jsonFormats } from './import-formats.ts';
import { tokenKeyOf } from './payments/token-key.ts';

type ImportFlags = FlagValues<typeof importFlags>;

/** Good files have these. Any other reason may mean that a file is misread, so it is shown with an example. */
const ROUTINE: readonly Reason[] = [
  'missing',
  'failed_quality_control',
  'negative',
  'not_a_pollutant',
  'repeated_header',
];

/** A file that cannot be read is refused whole and fails the job, after the others are loaded. */
export async function importFiles(context: Context, flags: ImportFlags, paths: readonly string[]): Promise<void> {
  const { log, print, config } = context;
  const batch = new BronzeBatch();
  const run = { location_id: currentLocation(config).id, run_id: randomUUID() };
  const report: string[][] = [];
  const refusals: string[] = [];
  for (const path of paths) {
    log.progress(`Reading ${path}`);
    try {
      const stored = await storeRawFile(context, {
        path,
        name: basename(path),
        location: currentLocation(config),
        source: 'import',
        dataKind: flags.dataKind,
        dryRun: flags.dryRun,
      });
      if (stored) {
        for (const { table, values } of stored.rows) batch.add(table, { ...run, ...values });
        report.push([basename(path), stored.title, '', '', '', '']);
        continue;
      }
      const { file, content } = await readContent(context, flags, path);
      addTo(batch, { ...run, source_file: basename(path), ingested_at: new Date() }, file, content, flags.dataKind);
      report.push(reportOn(context, path, file, content));
      const [first] = content.setAside;
      if (content.kept.length > 0) continue;
      throw new AisError(
        first ? `no row could be loaded (line ${first.line.number}: ${first.why.message})` : 'it has no rows',
      );
    } catch (error) {
      if (!(error instanceof AisError)) throw error;
      refusals.push(`Cannot import ${path}: ${error.message}.`);
    }
  }

  log.progress('Writing bronze');
  for (const [table, result] of flags.dryRun ? [] : await batch.write(context)) {
    const name = `${config.storage.catalog}.${table.name}`;
    const fields = { table: name, inserted_count: result.inserted, updated_count: result.updated };
    logRunSummary(log, { event: 'bronze_written', message: `${name}: ${describeWrite(result)}`, fields });
  }
  if (report.length > 0) print(textTable(['file', 'format', 'read', 'kept', 'set aside', 'reasons'], report));
  if (refusals.length > 0) throw new AisError(refusals.join('\n'));
}

interface ReadFile {
  readonly format: Pick<FileFormat, 'source' | 'title' | 'knownColumns'>;
  readonly header?: readonly string[];
}

async function readContent(
  context: Context,
  flags: ImportFlags,
  path: string,
): Promise<{ file: ReadFile; content: FileContent }> {
  const text = await readText(path, flags.encoding);
  const location = currentLocation(context.config);
  const now = new Date();
  const savedAt = earliest(flags.issuedAt ?? (await stat(path)).mtime, now);
  if (/^\s*(\{|\[\s*\{)/.test(text)) {
    const { format, content } = readJson(text, jsonFormats, {
      location,
      savedAt,
      stationId: flags.stationId ?? basename(path).replace(/\.json(\.gz)?$/i, ''),
    });
    return { file: { format }, content };
  }
  const placeConfirmed = flags.location !== undefined || flags.timezone !== undefined;
  const file = await openFile(text, fileFormats, {
    ...flags,
    location,
    savedAt,
    placeConfirmed,
    tokenKey: (userIds) => tokenKeyOf(context, flags, userIds),
  });
  return { file, content: readLines(file, now) };
}

function addTo(
  batch: BronzeBatch,
  common: Values,
  { format }: ReadFile,
  content: FileContent,
  dataKind: DataKind,
): void {
  for (const { instant, rows } of content.kept) {
    for (const { table, values } of rows) {
      if (instant !== undefined) values.hour ??= startOfHour(instant);
      if (dataKind !== 'measured' || !values.data_kind) values.data_kind = dataKind;
      batch.add(table, Object.assign(values, common, { source: format.source }));
    }
  }
  for (const { line, why } of [...content.setAside, ...content.droppedValues]) {
    const facts = { line_number: line.number, reason: why.reason, detail: why.message, line: line.text };
    batch.add(setAsideRows, { ...common, ...facts, row_id: sha256(JSON.stringify([common.source_file, facts])) });
  }
}

/** Logs what became of a file's rows, and returns its line of the report. */
function reportOn({ log }: Context, path: string, file: ReadFile, content: FileContent): string[] {
  const { kept, setAside, droppedValues } = content;
  const byReason = (items: readonly LeftOut[]): [Reason, LeftOut[]][] => [...groupBy(items, ({ why }) => why.reason)];
  const tally = (items: readonly LeftOut[]): Record<string, number> =>
    Object.fromEntries(byReason(items).map(([reason, { length }]) => [reason, length]));

  const known = file.format.knownColumns?.map(plainName);
  const ignored = (file.header ?? []).filter((name) => known && name && !known.includes(plainName(name)));
  if (ignored.length > 0) {
    const message = `${path}: ignored the columns ${ignored.join(', ')}; the known ones are ${file.format.knownColumns?.join(', ')}.`;
    log.warn('columns_ignored', message, { file: path, columns: ignored });
  }
  for (const [reason, [first, ...others]] of byReason([...setAside, ...droppedValues])) {
    if (ROUTINE.includes(reason) || !first) continue;
    const more = others.length > 0 ? ` and ${others.length} more` : '';
    log.warn('rows_set_aside', `${path}, line ${first.line.number}${more}: ${first.why.message}.`, {
      file: path,
      reason,
    });
  }
  log.record('info', 'file_read', `${path}: ${count(kept.length, 'row')} kept, ${setAside.length} set aside`, {
    file: path,
    format: file.format.source,
    input_count: kept.length + setAside.length,
    output_count: kept.length,
    set_aside_count: setAside.length,
    set_aside_by_reason: tally(setAside),
    dropped_values_by_reason: tally(droppedValues),
  });
  const reasons = [
    ...Object.entries(tally(setAside)).map(([reason, rows]) => `${reason} ${rows}`),
    ...Object.entries(tally(droppedValues)).map(
      ([reason, values]) => `${reason} ${count(values, 'value')} of kept rows`,
    ),
  ];
  const counts = [kept.length + setAside.length, kept.length, setAside.length].map(String);
  return [basename(path), file.format.title, ...counts, reasons.join(', ')];
}
