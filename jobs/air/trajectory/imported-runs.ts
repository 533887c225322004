import { isWithin, regionOf } from '../../../config/location.ts';
import { sha256 } from '../../../support/hash.ts';
import type { Values } from '../../framework/bronze/bronze-batch.ts';
import type { IncomingFile } from '../../framework/files/raw-store.ts';
import { readText } from '../../framework/import/csv/read-text.ts';
import { parseTdump } from './tdump.ts';

/** The runs of a user's own tdump. Nothing says why it was run, so it is not `scheduled` and reaches no feature. */
export async function importedRuns({
  path,
  location,
}: IncomingFile): Promise<{ coversLocation: boolean; rows: Values[] }> {
  const text = await readText(path);
  const { sources, direction, starts, paths } = parseTdump(text);
  const id = `${location.id}_${sha256(text).slice(0, 12)}`;
  const rows = starts.map(({ time, latitude, longitude, height }, index) => {
    const init_time = new Date(time);
    return {
      run_id: `${id}_${index + 1}`,
      direction,
      init_time,
      first_time: init_time,
      known_at: init_time,
      scheduled: false,
      traj_no: index + 1,
      init_lat: latitude,
      init_lon: longitude,
      init_alt_m: height,
      model: 'imported',
      met_source: sources[0]?.name ?? '',
      status: 'success',
      duration_hours: Math.floor(Math.abs(paths[index]?.at(-1)?.age ?? 0)),
    };
  });
  return {
    rows,
    coversLocation: starts.some(({ latitude, longitude }) => isWithin(regionOf(location), latitude, longitude)),
  };
}
