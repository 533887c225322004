import Papa from 'papaparse';
import { AisError } from '../../../../support/errors.ts';

const DELIMITERS = [',', ';', '\t', '|'];
/** How far down a header may stand, under titles and notes. */
const MAX_PREAMBLE_LINES = 50;

export interface Line {
  readonly number: number;
  readonly text: string;
  readonly cells: readonly string[];
}

export interface Layout {
  readonly header: readonly string[];
  /** Of the concentrations, where the header names it. */
  readonly unit?: string | undefined;
  /** The recognised line is already data, in a file that lacks its header. */
  readonly headerless?: boolean;
}

export interface Sheet<L extends Layout = Layout> {
  readonly layout: L;
  readonly preamble: readonly (readonly string[])[];
  readonly lines: readonly Line[];
}

/** A column's name without its case, spaces and punctuation: "PM2.5 " is `pm25`. */
export function plainName(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '');
}

/** Finds the delimiter and the header under which `recognise` knows the text, and splits the lines below it. */
export function readSheet<L extends Layout>(
  text: string,
  recognise: (cells: readonly string[], preamble: Sheet['preamble']) => L | undefined,
): Sheet<L> | undefined {
  let offset = 0;
  const above = new Map(DELIMITERS.map((delimiter) => [delimiter, [] as string[][]]));
  for (const [index, line] of text.split('\n', MAX_PREAMBLE_LINES).entries()) {
    for (const delimiter of DELIMITERS) {
      const [cells = []] = Papa.parse<string[]>(line.replace(/^#\s*/, ''), { delimiter }).data;
      const filled = withoutTrailingBlanks(cells.map(trim));
      const preamble = above.get(delimiter) ?? [];
      const layout = recognise(filled, preamble);
      if (!layout) {
        if (filled.length > 0) preamble.push(filled);
        continue;
      }
      const lines = layout.headerless
        ? splitLines(text.slice(offset), delimiter, index + 1)
        : splitLines(text.slice(offset + line.length + 1), delimiter, index + 2);
      return { layout, preamble, lines };
    }
    offset += line.length + 1;
  }
  return undefined;
}

function splitLines(text: string, delimiter: string, firstNumber: number): Line[] {
  const lines: Line[] = [];
  let start = 0;
  let number = firstNumber;
  Papa.parse<string[]>(text, {
    delimiter,
    newline: '\n',
    step: ({ data, errors, meta }) => {
      if (errors.length > 0)
        throw new AisError(`line ${number} has a quote that is not closed properly; fix that line`);
      const raw = text.slice(start, meta.cursor).replace(/\n$/, '');
      const cells = data.map(trim);
      if (cells.some(Boolean) && !isComment(raw, cells)) lines.push({ number, text: raw, cells });
      start = meta.cursor;
      number += raw.includes('\n') ? raw.split('\n').length : 1;
    },
  });
  return lines;
}

/** A row may start with `#N/A`, or with a station called `#1`. */
function isComment(raw: string, cells: readonly string[]): boolean {
  return /^#\s/.test(raw) || (raw.startsWith('#') && !cells.slice(1).some(Boolean));
}

function trim(cell: string): string {
  const text = cell.trim();
  // The parser leaves the quotes on a cell that follows a space.
  return text !== cell && /^".*"$/.test(text) ? text.slice(1, -1).trim() : text;
}

function withoutTrailingBlanks(cells: readonly string[]): string[] {
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}
