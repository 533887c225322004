import { posix } from 'node:path';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { groupBy } from '../../../support/collections.ts';
import { earliest, latest } from '../../../support/time.ts';
import { trajectoryRuns } from '../../../tables/origin.ts';
import type { Values } from '../../framework/bronze/bronze-batch.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FileTask } from '../../framework/files/declaration.ts';
import { verifiedCopy } from '../../framework/files/raw-store.ts';
import { readText } from '../../framework/import/csv/read-text.ts';
import { type Point, parseTdump } from './tdump.ts';

type Run = Row<typeof trajectoryRuns>;

export async function parseTasks(context: Context): Promise<FileTask[]> {
  const runs = (await context.warehouse.read(trajectoryRuns)).filter(({ output_path }) => output_path);
  return [...groupBy(runs, (run) => `${run.location_id} ${run.output_path}`).values()].map((own) => {
    const [{ location_id, output_path, output_checksum, known_at, scheduled }] = own as [Run];
    const uri = output_path ?? '';
    const checksum = output_checksum ?? '';
    const times = own.map(({ init_time }) => init_time);
    const name = posix.basename(uri);
    return {
      locationId: location_id,
      uri,
      name,
      version: `${checksum} ${Number(known_at)} ${scheduled}`,
      from: earliest(...times),
      to: latest(...times),
      async rows(_, scratch) {
        const { paths } = parseTdump(await readText(await verifiedCopy(context, uri, checksum, scratch)));
        return own.flatMap((run) =>
          (paths[run.traj_no - 1] ?? [])
            .filter(({ age }) => Number.isInteger(age))
            .map((point) => rowOf(run, point, `${location_id}/${name}`)),
        );
      },
    };
  });
}

function rowOf(run: Run, point: Point, output_file: string): Values {
  const timestamp = new Date(point.time);
  return {
    traj_id: run.run_id,
    direction: run.direction,
    init_time: run.init_time,
    scheduled: run.scheduled,
    known_at: run.known_at,
    data_kind: run.data_kind,
    traj_no: run.traj_no,
    year: timestamp.getUTCFullYear(),
    month: timestamp.getUTCMonth() + 1,
    day: timestamp.getUTCDate(),
    hour: timestamp.getUTCHours(),
    minute: timestamp.getUTCMinutes(),
    forecast_hour: Math.round(point.forecastHour ?? 0) % 1000,
    age_h: point.age,
    lat: point.latitude,
    lon: point.longitude,
    alt_m: point.height,
    timestamp,
    pressure_hpa: point.pressure ?? null,
    output_file,
  };
}
