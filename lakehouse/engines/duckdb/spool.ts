import { appendFileSync, truncateSync } from 'node:fs';
import { cast, identifier, selectList, sqlType } from '../../sql.ts';
import { type Columns, type ColumnType, dataTypeOf, type Value } from '../../table-definition.ts';
import { globFor } from './data-files.ts';
import { quoted } from './session.ts';

const BUFFER_BYTES = 256 << 10;
const COMMA = 0x2c;
const QUOTE = 0x22;
const NEWLINE = 0x0a;
const ZERO = 0x30;
const POWERS_OF_TEN = Array.from({ length: 10 }, (_, power) => 10 ** power);
/** More than any number takes. */
const NUMBER_BYTES = 32;

/** DuckDB needs a buffer that holds the longest row, and takes one for each thread. */
const LEAST_READ_BYTES = 2 << 20;

const isTime = (type: ColumnType): boolean => ['timestamp', 'date'].includes(dataTypeOf(type));

/**
 * Rows on their way to DuckDB, in a scratch CSV file. A time may be given as milliseconds. Cells are written straight
 * into bytes, because making and joining strings took longer than all the rest of an import.
 */
export class Spool {
  readonly path: string;
  count = 0;
  private readonly columns: Columns;
  private buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private length = 0;
  private bytes = 0;
  private rowStart = 0;
  private longestRow = 0;
  private marked = { bytes: 0, count: 0 };

  constructor(path: string, columns: Columns) {
    this.path = path;
    this.columns = columns;
  }

  /** Adds the next cell of a row, in the order of the columns. */
  cell(value: Value | null | undefined): this {
    if (typeof value === 'string') this.text(value);
    else {
      this.makeRoom(NUMBER_BYTES);
      if (value !== null && value !== undefined) this.number(value instanceof Date ? value.getTime() : Number(value));
    }
    this.buffer[this.length++] = COMMA;
    return this;
  }

  endRow(): void {
    this.buffer[this.length - 1] = NEWLINE;
    this.count++;
    const end = this.bytes + this.length;
    this.longestRow = Math.max(this.longestRow, end - this.rowStart);
    this.rowStart = end;
  }

  /** From their properties by the columns' names. A time may also be ISO 8601 text. */
  addRows(rows: readonly object[]): void {
    const columns = Object.entries(this.columns).map(([name, type]) => ({ name, time: isTime(type) }));
    for (const row of rows as readonly Record<string, Value | null | undefined>[]) {
      for (const { name, time } of columns) {
        const value = row[name];
        this.cell(time && typeof value === 'string' ? Date.parse(value) : value);
      }
      this.endRow();
    }
  }

  mark(): void {
    this.flush();
    this.marked = { bytes: this.bytes, count: this.count };
  }

  /** Forgets the rows since the mark. */
  rollBack(): void {
    this.flush();
    this.bytes = this.marked.bytes;
    this.rowStart = this.bytes;
    this.count = this.marked.count;
    truncateSync(this.path, this.bytes);
  }

  relation(): string {
    this.flush();
    const columns = Object.entries(this.columns).map(([name, type]) => {
      const value = isTime(type) ? cast(`timestamp_millis(${identifier(name)})`, type) : identifier(name);
      return { name, value, stored: `${quoted(name)}: '${isTime(type) ? 'BIGINT' : sqlType(type)}'` };
    });
    const readBytes = Math.max(LEAST_READ_BYTES, 2 * this.longestRow);
    return `(
      SELECT ${selectList(Object.fromEntries(columns.map(({ name, value }) => [name, value])))}
      FROM read_csv(${quoted(globFor(this.path))}, columns = {${columns.map(({ stored }) => stored)}}, auto_detect = false,
        header = false, quote = '"', escape = '"', new_line = '\\n', allow_quoted_nulls = false,
        buffer_size = ${readBytes}, max_line_size = ${readBytes}))`;
  }

  /** What is not finite is null. */
  private number(value: number): void {
    if (!Number.isFinite(value)) return;
    if (value >= 0 && Number.isSafeInteger(value)) {
      const billions = Math.floor(value / 1e9);
      if (billions > 0) this.digits(billions, 1);
      this.digits(value - billions * 1e9, billions > 0 ? 9 : 1);
      return;
    }
    const text = String(value);
    for (let index = 0; index < text.length; index++) this.buffer[this.length++] = text.charCodeAt(index);
  }

  /** Of a whole number under a billion. */
  private digits(whole: number, leastWidth: number): void {
    const { buffer, length } = this;
    let width = leastWidth;
    while (whole >= (POWERS_OF_TEN[width] as number)) width++;
    for (let rest = whole | 0, at = length + width; at > length; rest = (rest / 10) | 0)
      buffer[--at] = ZERO + (rest % 10);
    this.length += width;
  }

  private text(text: string): void {
    this.makeRoom(3 * text.length + 3);
    const { buffer } = this;
    let at = this.length;
    buffer[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code >= 0x80) {
        at += buffer.write(text.slice(index).replaceAll('"', '""'), at);
        break;
      }
      if (code === QUOTE) buffer[at++] = QUOTE;
      buffer[at++] = code;
    }
    buffer[at++] = QUOTE;
    this.length = at;
  }

  private makeRoom(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    this.flush();
    if (bytes > this.buffer.length) this.buffer = Buffer.allocUnsafe(bytes);
  }

  private flush(): void {
    appendFileSync(this.path, this.buffer.subarray(0, this.length));
    this.bytes += this.length;
    this.length = 0;
  }
}
