import { HOUR_MS } from '../../../../support/time.ts';
import { BadFile } from '../../../framework/files/bad-file.ts';
import type { Grid } from '../arl/grid.ts';
import { ArlFile } from '../arl/read.ts';

/** Winds further apart than this say too little about the time between. */
export const MAX_GAP_MS = 6 * HOUR_MS;

export interface Moment {
  readonly time: number;
  readonly file: ArlFile;
  readonly index: number;
}

export interface Meteorology {
  readonly files: readonly ArlFile[];
  readonly grid: Grid;
  /** Oldest first. Where files overlap, the later one in the list counts. */
  readonly moments: readonly Moment[];
}

export function openMeteorology(paths: readonly string[]): Meteorology {
  const files = paths.map((path) => new ArlFile(path));
  const [first] = files;
  if (!first || files.some(({ layout }) => layout !== first.layout))
    throw new BadFile('they are not on one grid; give files of one model');
  const byTime = new Map(
    files.flatMap((file) => file.times.map((time, index) => [time, { time, file, index }] as const)),
  );
  return { files, grid: first.grid, moments: [...byTime.values()].sort((a, b) => a.time - b.time) };
}
