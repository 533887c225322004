import { regionOf } from '../../../../config/location.ts';
import { round } from '../../../../support/text.ts';
import { startOfDay } from '../../../../support/time.ts';
import { s5pSummaries } from '../../../../tables/satellite.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { FileTask } from '../../../framework/files/declaration.ts';
import { taskOf } from '../../../framework/files/tasks.ts';
import type { NetCdf } from '../netcdf/netcdf.ts';
import { withParts } from '../netcdf/open.ts';
import { readSwath } from './read.ts';

export async function gridTasks(context: Context): Promise<FileTask[]> {
  return (await context.warehouse.read(s5pSummaries)).map((file) =>
    taskOf(context, file, async (path, location) => {
      const { product, published_at, file_name: source_file } = file;
      const pixels = await withParts(path, ([part]) => readSwath(part as NetCdf).pixels(regionOf(location)));
      const valid = pixels.filter(({ value }) => value !== undefined);
      const valid_pct = round((100 * valid.length) / Math.max(1, pixels.length), 2);
      const fields = { product, date: startOfDay(file.first_time), valid_pct, file: source_file };
      context.log.record(
        'info',
        'pixels',
        `${source_file}: ${valid_pct}% of its pixels in the region are valid`,
        fields,
      );
      return valid.map(({ latitude: lat, longitude: lon, time, value = null }) => {
        const observed_at = new Date(time);
        const day = {
          date: startOfDay(time),
          year: observed_at.getUTCFullYear(),
          month: observed_at.getUTCMonth() + 1,
          day: observed_at.getUTCDate(),
        };
        return { product, lat, lon, value, valid_pct, source_file, observed_at, published_at, ...day };
      });
    }),
  );
}
