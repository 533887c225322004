import { expect, it } from 'vitest';
import { once } from '../support/collections.ts';
import { csvText } from '../support/csv.ts';

it('CSV escapes what a spreadsheet would run, and no number', () => {
  expect(csvText([['=1', '-x', '+', '@a']])).toBe(`"'=1","'-x","'+","'@a"\n`);
  expect(csvText([[-1.5, '-1.5', '+2e-3', '-Infinity', null]])).toBe('-1.5,-1.5,+2e-3,-Infinity,\n');
});

it('a value that is made once fails for every caller when making it fails', () => {
  const value = once(() => JSON.parse('{'));
  for (const _ of [1, 2]) expect(value).toThrow(SyntaxError);
});
