import { expect, it } from 'vitest';
import { SeriesRanges } from '../../../jobs/framework/import/staging/series-ranges.ts';

it('a file with more series than are remembered may hold duplicates', () => {
  const ranges = new SeriesRanges();
  const overlaps = Array.from({ length: 50_001 }, (_, series) => ranges.add(7, String(series), 0));
  expect(overlaps.indexOf(7)).toBe(50_000);
});
