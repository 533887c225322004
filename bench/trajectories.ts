import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defaultLocation } from '../config/location.ts';
import { axisAround, simulateWinds } from '../jobs/cli/demo/simulate-origin.ts';
import { addHours } from '../support/time.ts';
import { AIS, type Benchmark, type Cost, comparisonTable, measureNode, queryNumber, total } from './measure.ts';
import { buildRelease, RELEASE } from './release.ts';

const PATHS = 365 * 4 * 27;

export const trajectories: Benchmark = {
  name: 'trajectories',
  async run(folder) {
    const latitudes = axisAround(defaultLocation.latitude, 15, 0.25);
    const longitudes = axisAround(defaultLocation.longitude, 15, 0.25);
    const files = Array.from({ length: 12 }, (_, month) => {
      const path = join(folder, `winds-${month}.arl`);
      const from = addHours(new Date(Date.UTC(2023, month)), month === 0 ? -72 : 0);
      simulateWinds(path, latitudes, longitudes, { from, to: addHours(new Date(Date.UTC(2023, month + 1)), -6) });
      return path;
    });
    const [run, parse] = await toTable(AIS, files, join(folder, 'ours'));
    const theirs = await toTable(await buildRelease(), files, join(folder, 'theirs'));
    const table = comparisonTable(
      [
        ['hysplit-run', run, theirs[0]],
        ['hysplit-parse', parse, theirs[1]],
        ['both', total([run, parse]), total(theirs)],
      ],
      RELEASE,
    );
    return `A year of back trajectories in simulated winds on 121 x 121 x 7 cells: ${PATHS} paths\n${table}`;
  },
};

async function toTable(ais: string, files: readonly string[], site: string): Promise<[Cost, Cost]> {
  await mkdir(site);
  await writeFile(join(site, 'ais.yaml'), 'hysplit: { forward_hours: 0 }');
  await measureNode([ais, 'import', ...files, '--data-kind', 'simulated'], site);
  const run = await measureNode([ais, 'hysplit-run'], site);
  const parse = await measureNode([ais, 'hysplit-parse'], site);
  const paths = await queryNumber('SELECT count(DISTINCT traj_id) FROM trajectory.hysplit_trajectories_silver', site);
  if (paths !== PATHS) throw new Error(`There are ${paths} paths, not ${PATHS}.`);
  return [run, parse];
}
