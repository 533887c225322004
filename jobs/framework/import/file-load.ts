import { sha256 } from '../../../support/hash.ts';
import { HOUR_MS } from '../../../support/time.ts';
import type { DataKind } from '../../../tables/air-quality.ts';
import { setAsideRows } from '../../../tables/ingest.ts';
import type { BronzeRow } from '../bronze/bronze-batch.ts';
import type { Reason, SetAside } from '../bronze/set-aside.ts';
import type { Line } from './csv/sheet.ts';
import type { FileFormat, Reading, TableReader, Warning } from './format.ts';
import type { Origin, Staging } from './staging/staging.ts';

type Place = Pick<Line, 'number' | 'text'>;

/** How often a reason came up, and where first. */
export interface Tally {
  count: number;
  line: number;
  detail: string;
}

/** A file turned out to need its lines staged, and has to be read again. */
export class MayHoldDuplicates extends Error {}

export interface LoadOptions {
  /** As the user knows it. */
  readonly path: string;
  readonly name: string;
  readonly locationId: string;
  readonly dataKind: DataKind;
  /** Duplicates are set aside with their text. Staging that is slow, and a file in order of time has none. */
  readonly stagesLines: boolean;
}

/** Takes what is read from one file to the staging files, and keeps only the counts. */
export class FileLoad {
  readonly path: string;
  readonly origin: Origin;
  title = '';
  readonly descriptions = new Set<string>();
  readonly warnings = new Map<string, Warning>();
  kept = 0;
  readonly setAsideBy = new Map<Reason, Tally>();
  /** Bad values on lines that were kept. */
  readonly droppedBy = new Map<Reason, Tally>();
  private readonly staging: Staging;
  private readonly dataKind: DataKind;
  private readonly stagesLines: boolean;
  private readonly overlapped = new Set<number>();

  constructor(staging: Staging, { path, name, locationId, dataKind, stagesLines }: LoadOptions) {
    this.stagesLines = stagesLines;
    this.staging = staging;
    this.path = path;
    this.dataKind = dataKind;
    this.origin = staging.startFile(name, locationId);
  }

  describe(
    { source, title }: Pick<FileFormat, 'source' | 'title'>,
    { description, warnings = [] }: Pick<TableReader, 'description' | 'warnings'>,
  ): void {
    this.origin.source = source;
    this.title = title;
    this.descriptions.add(description);
    for (const warning of warnings) this.warnings.set(warning.message, warning);
  }

  keep(line: Place, { series, instant, spanMs = HOUR_MS, rows, dropped = [] }: Reading, isHourly: boolean): void {
    const start = isHourly ? instant : null;
    const { _file } = this.origin;
    const overlapped = isHourly ? this.staging.ranges.add(_file, series, instant) : _file;
    if (this.stagesLines) this.staging.addLine(this.origin, line.number, line.text, series, start);
    else if (overlapped === _file) throw new MayHoldDuplicates();
    if (overlapped !== undefined && overlapped !== _file) this.warnOfOverlap(overlapped);
    for (const row of rows) row.values.hour ??= Math.floor(instant / HOUR_MS) * HOUR_MS;
    this.keepRows(rows, start, spanMs < HOUR_MS ? spanMs : null);
    for (const why of dropped) this.record(this.droppedBy, line, why);
  }

  keepRows(rows: readonly BronzeRow[], start: number | null = null, spanMs: number | null = null): void {
    this.kept++;
    for (const { values } of rows) {
      if (this.dataKind !== 'measured' || !values.data_kind) values.data_kind = this.dataKind;
    }
    this.staging.addRows(this.origin, rows, start, spanMs);
  }

  setAside(line: Place, why: SetAside): void {
    this.record(this.setAsideBy, line, why);
  }

  private warnOfOverlap(file: number): void {
    if (this.overlapped.has(file)) return;
    this.overlapped.add(file);
    const other = this.staging.origins[file];
    if (other?.source !== this.origin.source || other.location_id !== this.origin.location_id) return;
    const remedy =
      'if it is another station, give each its own --station-id, or a line "Station: NAME" above its header';
    const message = `it has the same station and times as ${other.source_file}, whose values it replaces; ${remedy}`;
    this.warnings.set(message, { event: 'readings_replaced', message });
  }

  private record(tallies: Map<Reason, Tally>, line: Place, { reason, message: detail }: SetAside): void {
    const tally = tallies.get(reason) ?? { count: 0, line: line.number, detail };
    tally.count++;
    tallies.set(reason, tally);
    const facts = { line_number: line.number, reason, detail, line: line.text };
    const values = { ...facts, row_id: sha256(JSON.stringify([this.origin.source_file, facts])) };
    this.staging.addRows(this.origin, [{ table: setAsideRows, values }], null, null);
  }
}
