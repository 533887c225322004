import { AisError } from '../../../support/errors.ts';
import { isoSeconds, startOfHour } from '../../../support/time.ts';
import { checkRow } from '../bronze/check-row.ts';
import { orSetAside, SetAside } from '../bronze/set-aside.ts';
import { type FoundHeader, type Heading, headingOf } from './csv/find-header.ts';
import { type Cells, isComment, type Line, plainName, titleCells } from './csv/sheet.ts';
import { stampInAnyOrder } from './csv/stamps.ts';
import { type Survey, surveyOf } from './csv/survey.ts';
import type { FileLoad } from './file-load.ts';
import type { OpenFile, Reading, TableReader } from './format.ts';
import { openFile, type ReadOptions } from './open-file.ts';

/** How many lines that are not rows are held back, in case they turn out to be the titles of another table. */
const MAX_TITLE_LINES = 50;

/** A line that is not a row of the table above it. A comment has no reason to be set aside. */
interface NonDataLine {
  readonly line: Line;
  readonly why?: SetAside;
}

interface Table {
  readonly heading: Heading;
  readonly file: OpenFile;
  readonly reader: TableReader;
}

/** Follows a file from one table to the next, and gives each row to its table's reader. */
export class Tables {
  private readonly first: FoundHeader;
  private readonly linesFrom: (number: number) => AsyncIterable<Line[]>;
  private readonly options: ReadOptions;
  private readonly load: FileLoad;
  private readonly surveys = new Map<string, Survey>();
  private readonly now = Date.now();
  private table!: Table;
  private heldLines: NonDataLine[] = [];
  private stationTitles: readonly Cells[];
  /** The rows are under a header that names nothing that we read. */
  private isSkipping = false;

  constructor(first: FoundHeader, linesFrom: Tables['linesFrom'], options: ReadOptions, load: FileLoad) {
    this.first = first;
    this.stationTitles = first.preamble.some((cells) => first.format.namesStation?.(cells)) ? first.preamble : [];
    this.linesFrom = linesFrom;
    this.options = options;
    this.load = load;
  }

  async open(heading: Heading, firstLine: number): Promise<void> {
    const { header } = heading.layout;
    const survey = this.surveys.get(header.join()) ?? (await surveyOf(heading.layout, () => this.linesFrom(firstLine)));
    this.surveys.set(header.join(), survey);
    const file = await openFile(heading, survey, this.options, this.first.preamble);
    const reader = await heading.format.open(file);
    if (heading.format.isHourly !== false && heading.format.timeColumn.length > 0) checkHasHours(file);
    this.table = { heading, file, reader };
    this.load.describe(reader.producer ?? heading.format, reader);
  }

  /** Returns the line if it is not a row. */
  readRow(line: Line, next: Line | undefined): NonDataLine | undefined {
    if (isComment(line)) return { line };
    const { heading, file, reader } = this.table;
    const why = this.isSkipping
      ? new SetAside('not_a_pollutant', 'its table has no column that is read')
      : shapeFault(line.cells, file.header);
    if (why) return { line, why };
    for (const read of reader.parts) {
      const reading = orSetAside(() => this.checked(read(line, next)));
      const isFault = reading instanceof SetAside;
      if (isFault && read === reader.parts[0] && this.isNoRow(line, reading)) return { line, why: reading };
      if (this.heldLines.length > 0) this.releaseHeldLines();
      if (isFault) this.load.setAside(this.stored(line), reading);
      else this.load.keep(this.stored(line), reading, heading.format.isHourly !== false);
    }
    return undefined;
  }

  async readNonDataLine(nonData: NonDataLine, next: Line | undefined): Promise<void> {
    const { heading, file } = this.table;
    const { line } = nonData;
    const cells = this.cellsOf(nonData);
    const isRepeat = isHeader(cells, file.header);
    const timeIndex = heading.layout.timeIndex ?? file.columns.indexOf(file.timeColumn);
    const timeName = file.header[timeIndex];
    const startsAlike = !isComment(line) && timeName && timeName === cells[timeIndex];
    const context = { preamble: heading.preamble, below: () => (next ? [next.cells] : []), flags: file.flags };
    const hasNames = cells.filter((cell) => /^\p{L}/u.test(cell)).length > 1;
    const other = !isRepeat && hasNames ? headingOf(cells, [heading.format], context) : undefined;
    const found = isRepeat ? heading : other;
    if (found && !found.layout.headerless) {
      const isAsBefore = isRepeat && this.heldLines.length === 0;
      const preamble = this.titles();
      this.releaseTitles(nonData);
      if (!isAsBefore) await this.open({ ...found, preamble }, line.number + 1);
      this.isSkipping = false;
    } else if (startsAlike) {
      this.releaseTitles(nonData);
      this.isSkipping = true;
    } else {
      // A skipped row must not be taken for a title of the next table.
      if (this.isSkipping && stampInAnyOrder(cells[timeIndex] ?? ''))
        return this.release([...this.heldLines.splice(0), nonData]);
      this.heldLines.push(nonData);
      if (heading.format.namesStation?.(cells))
        await this.open({ ...heading, preamble: this.titles() }, line.number + 1);
      if (this.heldLines.length > MAX_TITLE_LINES) this.releaseHeldLines();
    }
  }

  /** The held lines, under the last titles that named a station if they name none themselves. */
  private titles(): Cells[] {
    const { namesStation = () => false } = this.first.format;
    const titles = this.heldLines.map((nonData) => this.cellsOf(nonData));
    if (!titles.some(namesStation)) return [...this.stationTitles, ...titles];
    this.stationTitles = titles;
    return titles;
  }

  private cellsOf({ line }: NonDataLine): Cells {
    return titleCells(line.text, this.first.delimiter);
  }

  private releaseTitles(header: NonDataLine): void {
    for (const { line, why } of [...this.heldLines.splice(0), header]) {
      const detail = line === header.line ? 'it is a header' : 'it is a title';
      if (why) this.load.setAside(this.stored(line), new SetAside('repeated_header', detail));
    }
  }

  releaseHeldLines(): void {
    this.release(this.heldLines.splice(0));
  }

  private release(heldLines: readonly NonDataLine[]): void {
    for (const { line, why } of heldLines) if (why) this.load.setAside(this.stored(line), why);
  }

  private isNoRow({ cells }: Line, { reason }: SetAside): boolean {
    return reason === 'unreadable_time' || isHeader(cells, this.table.file.header);
  }

  private stored(line: Line): Line {
    const { heading, file } = this.table;
    return heading.format.safeText ? { ...line, text: heading.format.safeText(file, line) } : line;
  }

  private checked(reading: Reading): Reading {
    for (const row of reading.rows) checkRow(row, this.options.location);
    // A row gets its hour from the reading later.
    if (reading.isForecast || reading.instant <= this.now) return reading;
    const remedy = 'check --timezone, or add issued_at if it is a forecast';
    throw new SetAside('in_the_future', `${isoSeconds(startOfHour(reading.instant))} has not come yet; ${remedy}`);
  }
}

function isHeader(cells: Cells, header: Cells): boolean {
  return header.every((name, index) => plainName(name) === plainName(cells[index] ?? ''));
}

function shapeFault(cells: Cells, { length }: Cells): SetAside | undefined {
  if (cells.length === length || (cells.length > length && !cells.slice(length).some(Boolean))) return undefined;
  return new SetAside('wrong_field_count', `it has ${cells.length} fields and the header has ${length}`);
}

function checkHasHours(file: OpenFile): void {
  const stamps = file.sample.flatMap((line) => stampInAnyOrder(file.text(line, file.timeColumn)) ?? []);
  if (stamps.length > 0 && !stamps.some(({ hasClock }) => hasClock)) {
    throw new AisError('its times are dates without an hour; export hourly values');
  }
}
