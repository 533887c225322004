import { once } from '../../../../support/collections.ts';
import { AisError } from '../../../../support/errors.ts';
import type { ImportFlags } from '../flags.ts';
import type { FileFormat, HeaderContext, Layout } from '../format.ts';
import { type Cells, DELIMITERS, titleCells } from './sheet.ts';

/** How far down a header may stand, under titles and notes. */
const MAX_PREAMBLE_LINES = 200;
const LINES_BELOW = 60;
const MAX_HEADER_LINES = 30;
const MOST_SHOWN = 300;

/** No line of a file is the header of a known format. */
export class UnknownHeader extends AisError {}

export interface Heading {
  readonly format: FileFormat;
  readonly layout: Layout;
  /** The cells of the lines above the header that have any. */
  readonly preamble: readonly Cells[];
}

export interface FoundHeader extends Heading {
  readonly delimiter: string;
  /** The number of the first line of data. */
  readonly firstLine: number;
}

export function headingOf(cells: Cells, formats: readonly FileFormat[], context: HeaderContext): Heading | undefined {
  for (const format of formats) {
    const layout = format.recognise(cells, context);
    if (layout) return { format, layout, preamble: context.preamble };
  }
  return undefined;
}

/** Finds the delimiter and the header under which a format knows the file, or refuses it. */
export async function findHeader(
  runs: AsyncIterable<string[]>,
  formats: readonly FileFormat[],
  flags: ImportFlags,
): Promise<FoundHeader> {
  let head: string[] = [];
  for await (const run of runs) {
    head = head.concat(run);
    if (head.length > MAX_PREAMBLE_LINES + LINES_BELOW) break;
  }
  const above = new Map(DELIMITERS.map((delimiter) => [delimiter, [] as Cells[]]));
  for (const [index, text] of head.slice(0, MAX_PREAMBLE_LINES).entries()) {
    for (const [delimiter, preamble] of above) {
      for (const end of endsOf(head, index)) {
        const cells = titleCells(head.slice(index, end).join(' '), delimiter);
        const below = once(() => filledRows(head.slice(end, end + LINES_BELOW), delimiter));
        const heading = headingOf(cells, formats, { preamble, below, flags });
        if (heading) return { ...heading, delimiter, firstLine: 1 + (heading.layout.headerless ? index : end) };
      }
      preamble.push(...filledRows([text], delimiter));
    }
  }
  if (!head.some((text) => text.trim())) throw new AisError('it is empty; download or export it again');
  const remedy = 'name its columns with --column time=HEADER and --column pm25=HEADER';
  throw new UnknownHeader(
    `it has the header of no known CSV (${shownHeader(likelyHeader([...above.values()].flat()))}); ${remedy}`,
  );
}

/** Where a header that starts at `index` may end. A spreadsheet's cell may run over lines, but a title may have a stray quote. */
function endsOf(head: readonly string[], index: number): number[] {
  let quotes = 0;
  const closing = head.slice(index, index + MAX_HEADER_LINES).findIndex((text) => {
    quotes += text.split('"').length - 1;
    return quotes % 2 === 0;
  });
  // Rows between two stray quotes are no header.
  return closing > 0 && !/^"?\d+[-/.]\d+[-/.]\d/m.test(head.slice(index + 1, index + 1 + closing).join('\n'))
    ? [index + 1 + closing, index + 1]
    : [index + 1];
}

function filledRows(texts: readonly string[], delimiter: string): Cells[] {
  return texts.map((text) => titleCells(text, delimiter)).filter(({ length }) => length > 0);
}

/** The line with the most words in cells of their own. */
function likelyHeader(lines: readonly Cells[]): Cells {
  const words = (cells: Cells): number => cells.filter((cell) => /^\P{N}/u.test(cell)).length;
  return lines.reduce((best, cells) => (words(cells) > words(best) ? cells : best), lines[0] ?? []);
}

export function shownHeader(cells: Cells): string {
  const text = cells.join(', ').replace(/\p{Cc}/gu, ' ');
  return `"${text.length > MOST_SHOWN ? `${text.slice(0, MOST_SHOWN)} ...` : text}"`;
}
