import Papa from 'papaparse';

const NUMBER = String.raw`[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|Infinity)`;
/** What a spreadsheet would run as a formula. A number with a sign is none. */
const FORMULA = new RegExp(String.raw`^(?!\s*(${NUMBER})?\s*$)[=+\-@\t\r]`);

/** CSV as RFC 4180 quotes it. Text that looks like a formula gets a leading apostrophe. */
export function csvText(rows: readonly (readonly (string | number | null)[])[]): string {
  return `${Papa.unparse([...rows], { newline: '\n', escapeFormulae: FORMULA })}\n`;
}
