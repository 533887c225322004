import { memoize } from '../../../../../support/memoize.ts';
import { SetAside } from '../../../../framework/bronze/set-aside.ts';
import { isMissing } from '../../../../framework/import/csv/numbers.ts';
import type { Line } from '../../../../framework/import/csv/sheet.ts';
import type { OpenFile } from '../../../../framework/import/format.ts';
import { type Column, type Header, shown } from './header.ts';

type Verdict = 'valid' | 'missing' | 'failed_quality_control' | 'unknown';

const BAD =
  /invalid|not valid\b|suspect|\bbad\b|fail|(?<!no )(error|\bfault)|reject|calib(?!rated)|maint|questionable|void|offline|^(s|i|x)( |$)/i;
const GOOD =
  /^(v|p|r|ok|valid\w*|good|normal|pass(ed)?|(un|not )?(verified|ratified|validated)|provisional|preliminary|final|raw|calibrated|no (error|fault|flag)s?|active|online|measured|accepted|approved)\b/i;
/** A column of these is an index's category, whatever it is called. */
const CATEGORY = /^(moderate|unhealthy|hazardous|satisfactory|severe|very (poor|unhealthy))/i;

/**
 * Throws `SetAside` for a line whose mark is bad. A mark that it does not know stops the import, unless the whole
 * column has it. It is nothing for a column that turns out not to hold marks.
 */
export async function qualityCheck(
  file: OpenFile,
  header: Header,
  column: Column,
): Promise<((line: Line) => void) | undefined> {
  const verdictOf = memoize((mark: string) => verdict(header, column, mark));
  const sampled = file.sample.map(({ cells }) => cells[column.index] ?? '');
  if (sampled.some((mark) => CATEGORY.test(mark))) return undefined;
  if (verdictOf(sampled[0] ?? '') === 'unknown' && (await file.distinct(column.index)).length === 1) return undefined;
  return ({ cells, number }) => {
    const mark = cells[column.index] ?? '';
    const found = verdictOf(mark);
    if (found === 'valid') return;
    if (found !== 'unknown') throw new SetAside(found, `${column.name} is "${mark}"`);
    throw header.refusal(
      `line ${number} has the unknown quality mark "${mark}" in ${shown(column)}`,
      'name each good mark with --valid-mark, or ignore the column with --column quality=',
    );
  };
}

function verdict({ flags, producer }: Header, { words }: Column, cell: string): Verdict {
  const mark = cell.replace('−', '-').replace(/^(-?\d+)[.,]0+$/, '$1');
  if (flags.validMark?.some((valid) => valid.toLowerCase() === mark.toLowerCase())) return 'valid';
  if (/^(missing|no ?data)$/i.test(mark)) return 'missing';
  if (isMissing(mark) && !/\d/.test(mark)) return 'valid';
  if (flags.validMark) return 'failed_quality_control';
  if (producer?.validMarks?.test(mark)) return 'valid';
  if (BAD.test(mark)) return 'failed_quality_control';
  if (GOOD.test(mark)) return 'valid';
  const isYes = /^(true|t|yes|y|[1-9])$/i.test(mark);
  const isNo = /^(false|f|no|n|0|-\d+)$/i.test(mark);
  // The name tells which way a number or a truth value points. Of a mere flag, only "none" is certain.
  if (/invalid|error|outlier|flagged/.test(words) && (isYes || isNo)) return isNo ? 'valid' : 'failed_quality_control';
  if (/valid(ity|ite)?\b|^v\d\d$/.test(words) && (isYes || isNo)) return isYes ? 'valid' : 'failed_quality_control';
  return /flag/.test(words) && /^(0|false)$/i.test(mark) ? 'valid' : 'unknown';
}
