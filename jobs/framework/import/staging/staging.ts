import { join } from 'node:path';
import type { DuckDbEngine } from '../../../../lakehouse/engines/duckdb/engine.ts';
import { Spool } from '../../../../lakehouse/engines/duckdb/spool.ts';
import type { Columns, TableDefinition } from '../../../../lakehouse/table-definition.ts';
import type { BronzeRow } from '../../bronze/bronze-batch.ts';
import { SeriesRanges } from './series-ranges.ts';

/** The file that rows come from. */
export interface Origin {
  readonly location_id: string;
  readonly run_id: string;
  /** Its place among the import's files. */
  readonly _file: number;
  readonly source_file: string;
  readonly ingested_at: Date;
  source: string;
}

/** What all the rows of a file share is not staged with each. */
export const SHARED_COLUMNS = {
  location_id: 'string',
  run_id: 'string',
  source: 'string',
  source_file: 'string',
  ingested_at: 'timestamp',
} as const;
/** Readings are numbered in the order that they were read. One under an hour long has a span. */
const READING_COLUMNS = { _file: 'int', _reading: 'long', _start: 'long?', _span: 'long?' } as const;

/** What an import has read, on disk, so that its memory does not grow with its files. */
export class Staging {
  /** The readings' lines, for the files that may hold duplicates. */
  readonly lines: Spool;
  readonly ranges = new SeriesRanges();
  private readonly folder: string;
  readonly runId: string;
  private readonly byTable = new Map<TableDefinition, { spool: Spool; names: readonly string[] }>();
  readonly origins: Origin[] = [];
  private reading = 0;

  constructor(folder: string, runId: string) {
    this.runId = runId;
    this.folder = folder;
    this.lines = new Spool(join(folder, 'lines.csv'), {
      _reading: 'long',
      _file: 'int',
      series: 'string',
      start: 'long?',
      line: 'int',
      text: 'string',
    });
  }

  get tables(): [TableDefinition, Spool][] {
    return [...this.byTable].flatMap(([table, { spool }]) => (spool.count > 0 ? [[table, spool]] : []));
  }

  /** Gives `use` a relation of what each file's rows share, to be joined to them by `_file`. */
  withOrigins<T>(engine: DuckDbEngine, use: (origins: string) => Promise<T>): Promise<T> {
    return engine.stageRows({ _file: 'int', ...SHARED_COLUMNS }, this.origins, use);
  }

  startFile(source_file: string, location_id: string): Origin {
    for (const spool of this.spools) spool.mark();
    const _file = this.origins.length;
    const origin = { location_id, run_id: this.runId, _file, source_file, ingested_at: new Date(), source: '' };
    this.origins.push(origin);
    return origin;
  }

  /** Forgets the file that was started last. */
  dropFile(): void {
    this.origins.pop();
    this.ranges.dropFile(this.origins.length);
    for (const spool of this.spools) spool.rollBack();
  }

  /** That of the rows which are added next. */
  addLine({ _file }: Origin, line: number, text: string, series: string, start: number | null): void {
    this.lines.cell(this.reading).cell(_file).cell(series).cell(start).cell(line).cell(text).endRow();
  }

  addRows(origin: Origin, rows: readonly BronzeRow[], start: number | null, spanMs: number | null): void {
    for (const { table, values } of rows) {
      const { spool, names } = this.byTable.get(table) ?? this.startTable(table);
      for (const name of names) spool.cell(values[name]);
      spool.cell(origin._file).cell(this.reading).cell(start).cell(spanMs).endRow();
    }
    this.reading++;
  }

  private get spools(): Spool[] {
    return [this.lines, ...[...this.byTable.values()].map(({ spool }) => spool)];
  }

  private startTable(table: TableDefinition): { spool: Spool; names: readonly string[] } {
    const own = Object.entries(table.columns).filter(([name]) => !(name in SHARED_COLUMNS));
    const columns: Columns = { ...Object.fromEntries(own), ...READING_COLUMNS };
    const spool = new Spool(join(this.folder, `${table.name}.csv`), columns);
    const started = { spool, names: own.map(([name]) => name) };
    this.byTable.set(table, started);
    return started;
  }
}
