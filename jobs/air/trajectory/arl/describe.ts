import type { Location } from '../../../../config/location.ts';
import type { Row } from '../../../../lakehouse/table-definition.ts';
import type { arlFiles } from '../../../../tables/origin.ts';
import { Slice } from '../model/slice.ts';
import { isOnGrid } from './grid.ts';
import { ArlFile } from './read.ts';

type Description = Pick<
  Row<typeof arlFiles>,
  'dataset_type' | 'year' | 'month' | 'first_time' | 'last_time' | 'met_source' | 'layout'
>;

/** What the table of ARL files says about one. It refuses a file with a time that no parcel could move in. */
export function describeArl(path: string, location?: Location): Description & { covers: boolean } {
  const file = new ArlFile(path);
  for (const time of file.times.keys()) new Slice(file, time).columnAt(0, 0);
  const first_time = new Date(file.times[0] ?? 0);
  const last_time = new Date(file.times.at(-1) ?? 0);
  return {
    dataset_type: file.pressureOf(1, 900) === file.pressureOf(1, 1000) ? 'pressure_levels' : 'model_levels',
    year: first_time.getUTCFullYear(),
    month: first_time.getUTCMonth() + 1,
    first_time,
    last_time,
    met_source: file.source,
    layout: file.layout,
    covers: !location || isOnGrid(file.grid, ...file.grid.toGrid(location.latitude, location.longitude)),
  };
}
