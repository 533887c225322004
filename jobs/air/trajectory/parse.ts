import { posix } from 'node:path';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { groupBy } from '../../../support/collections.ts';
import { decodeText } from '../../../support/decode.ts';
import { earliest, latest } from '../../../support/time.ts';
import { trajectoryRuns } from '../../../tables/origin.ts';
import type { Context } from '../../framework/contract/context.ts';
import { type FileRow, type FileTask, POINTS } from '../../framework/files/declaration.ts';
import { verifiedBytes } from '../../framework/files/raw-store.ts';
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
        const { paths } = parseTdump(decodeText(await verifiedBytes(context, uri, checksum, scratch)));
        return own
          .map((run) => seriesOf(run, paths[run.traj_no - 1] ?? [], `${location_id}/${name}`))
          .filter((series) => series[POINTS]?.length);
      },
    };
  });
}

/** Its points at whole hours, with the numbers that the job names. Of two at one age the later counts. */
function seriesOf(run: Run, path: readonly Point[], output_file: string): FileRow {
  const byAge = new Map<number, Point>();
  for (const point of path) if (Number.isInteger(point.age)) byAge.set(point.age, point);
  const numbers: number[] = [];
  for (const { time, forecastHour = 0, age, latitude, longitude, height, pressure = Number.NaN } of byAge.values())
    numbers.push(time, forecastHour, age, latitude, longitude, height, pressure);
  const { run_id: traj_id, direction, init_time, scheduled, known_at, data_kind, traj_no } = run;
  return {
    traj_id,
    direction,
    init_time,
    scheduled,
    known_at,
    data_kind,
    traj_no,
    output_file,
    [POINTS]: new Float64Array(numbers),
  };
}
