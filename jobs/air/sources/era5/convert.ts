import { join, posix } from 'node:path';
import type { Row } from '../../../../lakehouse/table-definition.ts';
import { addHours } from '../../../../support/time.ts';
import { era5Files } from '../../../../tables/origin.ts';
import type { Values } from '../../../framework/bronze/bronze-batch.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { FileTask } from '../../../framework/files/declaration.ts';
import { checksumOf, rawUri, verifiedCopy } from '../../../framework/files/raw-store.ts';
import { taskOf } from '../../../framework/files/tasks.ts';
import { describeArl } from '../../trajectory/arl/describe.ts';
import { withParts } from '../netcdf/open.ts';
import { type Era5, readEra5 } from './read.ts';
import { surfaceHours, withWind } from './surface.ts';
import { era5ToArl } from './to-arl.ts';

type Era5File = Row<typeof era5Files>;

const overlap = (file: Era5File, other: Era5File): boolean =>
  other.location_id === file.location_id && other.first_time <= file.last_time && other.last_time >= file.first_time;

const windOf = ({ variables }: Era5File): string[] =>
  variables.split(',').filter((name) => name === 'u10' || name === 'v10');

const versionWith = (task: FileTask, others: readonly Era5File[]): FileTask => ({
  ...task,
  version: [task.version, ...others.map(({ checksum }) => checksum).sort()].join(' '),
});

/** A file with one component of the wind is read again when a file with the other arrives. */
export async function surfaceTasks(context: Context): Promise<FileTask[]> {
  const files = await context.warehouse.read(era5Files, { dataset_type: 'surface' });
  return files.map((file) => {
    const [own, both] = windOf(file);
    const partners =
      own && !both ? files.filter((other) => overlap(file, other) && windOf(other).some((name) => name !== own)) : [];
    const task = taskOf(context, file, async (path, location, scratch) => {
      const hoursIn = (each: string): Promise<Values[]> =>
        withParts(each, (parts) => surfaceHours(readEra5(parts), location));
      const others: Values[][] = [];
      for (const { file_path, checksum } of partners)
        others.push(await hoursIn(await verifiedCopy(context, file_path, checksum, scratch)));
      const hours = withWind(await hoursIn(path), others.flat());
      return hours.map((row) => ({ ...row, known_at: addHours(row.hour as Date, context.config.era5.delay_hours) }));
    });
    return versionWith(task, partners);
  });
}

/** A file is converted again when a surface file for its times arrives. */
export async function arlTasks(context: Context): Promise<FileTask[]> {
  const files = await context.warehouse.read(era5Files);
  return files
    .filter(({ dataset_type }) => dataset_type === 'pressure_levels')
    .map((file) => {
      const surfaces = files.filter((other) => other.dataset_type === 'surface' && overlap(file, other));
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
      return versionWith(task, surfaces);
    });
}

function withEach<T>(
  [path, ...rest]: readonly string[],
  use: (files: Era5[]) => T,
  opened: Era5[] = [],
): Promise<T> | T {
  return path ? withParts(path, (parts) => withEach(rest, use, [...opened, readEra5(parts)])) : use(opened);
}
