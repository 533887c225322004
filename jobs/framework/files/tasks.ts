import type { Location } from '../../../config/location.ts';
import type { Row } from '../../../lakehouse/table-definition.ts';
import type { era5Files, fileColumns } from '../../../tables/origin.ts';
import type { Values } from '../bronze/bronze-batch.ts';
import type { Context } from '../contract/context.ts';
import type { FileTask } from './declaration.ts';
import { verifiedCopy } from './raw-store.ts';

/** The task of reading a file that a bronze table lists. Its rows get the file's `data_kind`. */
export function taskOf(
  context: Context,
  file: Pick<Row<typeof era5Files>, keyof typeof fileColumns>,
  read: (path: string, location: Location, scratch: string) => Promise<Values[]>,
): FileTask {
  return {
    locationId: file.location_id,
    uri: file.file_path,
    name: file.file_name,
    version: file.checksum,
    from: file.first_time,
    to: file.last_time,
    async rows(location, scratch) {
      const rows = await read(await verifiedCopy(context, file.file_path, file.checksum, scratch), location, scratch);
      for (const row of rows) row.data_kind = file.data_kind;
      return rows;
    },
  };
}
