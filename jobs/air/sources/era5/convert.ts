import { join, posix } from 'node:path';
import { addHours } from '../../../../support/time.ts';
import { era5Files } from '../../../../tables/origin.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { FileTask } from '../../../framework/files/declaration.ts';
import { checksumOf, rawUri, verifiedCopy } from '../../../framework/files/raw-store.ts';
import { taskOf } from '../../../framework/files/tasks.ts';
import { describeArl } from '../../trajectory/arl/describe.ts';
import { withParts } from '../netcdf/with-parts.ts';
import { type Era5, readEra5 } from './read.ts';
import { surfaceHours } from './surface.ts';
import { era5ToArl } from './to-arl.ts';

export async function surfaceTasks(context: Context): Promise<FileTask[]> {
  return (await context.warehouse.read(era5Files, { dataset_type: 'surface' })).map((file) =>
    taskOf(context, file, async (path, location) => {
      const hours = await withParts(path, (parts) => surfaceHours(readEra5(parts), location));
      return hours.map((row) => ({ ...row, known_at: addHours(row.hour as Date, context.config.era5.delay_hours) }));
    }),
  );
}

/** A file is converted again when a surface file for its times arrives. */
export async function arlTasks(context: Context): Promise<FileTask[]> {
  const files = await context.warehouse.read(era5Files);
  return files
    .filter(({ dataset_type }) => dataset_type === 'pressure_levels')
    .map((file) => {
      const surfaces = files
        .filter((other) => other.dataset_type === 'surface' && other.location_id === file.location_id)
        .filter((other) => other.first_time <= file.last_time && other.last_time >= file.first_time);
      const task = taskOf(context, file, async (path, _, scratch) => {
        const target = join(scratch, 'converted.arl');
        const copies = await Promise.all(
          surfaces.map((each) => verifiedCopy(context, each.file_path, each.checksum, scratch)),
        );
        const hasGround = await withEach([path, ...copies], ([aloft, ...ground]) =>
          era5ToArl(target, aloft as Era5, ground),
        );
        if (!hasGround) {
          const message = `${file.file_name} has no surface file with pressure for all its times, so the ground is taken to lie at sea level; add one.`;
          context.log.warn('no_ground', message, { file: file.file_name });
        }
        const arl_path = rawUri(
          context,
          'arl',
          file.first_time,
          `${posix.parse(file.file_path).name}_${file.location_id}.arl`,
        );
        await context.warehouse.storage.upload(arl_path, target);
        return [
          {
            ...describeArl(target),
            source_nc: file.file_path,
            arl_path,
            checksum: await checksumOf(target),
            created_at: new Date(),
          },
        ];
      });
      return { ...task, version: [task.version, ...surfaces.map(({ checksum }) => checksum).sort()].join(' ') };
    });
}

function withEach<T>(
  [path, ...rest]: readonly string[],
  use: (files: Era5[]) => T,
  opened: Era5[] = [],
): Promise<T> | T {
  return path ? withParts(path, (parts) => withEach(rest, use, [...opened, readEra5(parts)])) : use(opened);
}
