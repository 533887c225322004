import { AisError } from '../../../../support/errors.ts';
import { SetAside } from '../../bronze/set-aside.ts';

export type DecimalMark = 'point' | 'comma';

const MISSING = /^(|-+|[–—?.]|n\/?a|nan|null|none|nil|missing|no ?data|n\.?d\.?|#n\/a|\\n|-9{3,5}([.,][09]+)?)$/i;
/** 1.234 or 1,234: a fraction to some and a thousand to others. */
const EITHER = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const PLAIN = /^(?!-999)-?\d{1,15}(\.\d+)?$/;
const GRAMMARS: Record<DecimalMark, RegExp> = {
  point: /^[-+]?((\d+|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i,
  comma: /^[-+]?((\d+|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?|,\d+)(e[-+]?\d+)?$/i,
};

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** Reads a file's numbers, giving null for a missing one. A cell that could be either style follows `fileMark`. */
export function numberReader(fileMark: DecimalMark | undefined): (cell: string) => number | null {
  return (raw) => {
    if (fileMark !== 'comma' && PLAIN.test(raw)) return Number(raw);
    const cell = raw.normalize('NFKC').replace('−', '-');
    if (isMissing(cell)) return null;
    const mark = EITHER.test(cell)
      ? (fileMark ?? (cell.includes('.') ? 'point' : refuseAmbiguousComma(cell)))
      : markOf(cell);
    const value = mark && Number(cell.replace(mark === 'point' ? /[, ']/g : /[. ']/g, '').replace(',', '.'));
    if (value === undefined || !Number.isFinite(value)) throw new SetAside('not_a_number', `"${raw}" is not a number`);
    return value;
  };
}

function markOf(cell: string): DecimalMark | undefined {
  return (['point', 'comma'] as const).find((mark) => GRAMMARS[mark].test(cell));
}

/** The marks of the cells that can be read in only one way. */
export function marksShownBy(cells: Iterable<string>): DecimalMark[] {
  const shown = new Set<DecimalMark | undefined>();
  for (const cell of cells) if (/[.,]/.test(cell) && !EITHER.test(cell)) shown.add(markOf(cell));
  return [...shown].filter((mark) => mark !== undefined);
}

function refuseAmbiguousComma(cell: string): never {
  throw new AisError(
    `the comma in "${cell}" could mark decimals or thousands; say which with --decimal comma or point`,
  );
}
