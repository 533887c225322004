// Aggregates over satellite files, and how long what they say is used. Models learn from these: to change one, add a
// new feature instead.
import { exactMean } from '../../framework/table-job/exact.ts';

/** How long after publication a value stands in for newer ones. */
export const ORIGIN_AGE_HOURS = { satellite: 72, trajectory: 48 };

/** The mean of the pixels of several files. `scale` keeps the digits of a small value. */
export function overFiles(mean: string, scale = 1): string {
  return `${exactMean(`${mean} * valid_count * ${scale}`)} / nullif(${exactMean(`CASE WHEN ${mean} IS NOT NULL THEN valid_count END`)}, 0) / ${scale}`;
}

export const VALID_PCT = '1e2 * sum(valid_count) / sum(pixel_count)';

export const AEROSOL = {
  aod_047_mean: overFiles('aod_047_mean'),
  aod_055_mean: overFiles('aod_055_mean'),
  aod_mean: overFiles('(aod_047_mean + aod_055_mean) / 2'),
  aod_max: 'max(aod_max)',
};
