import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defaultLocation } from '../config/location.ts';
import { axisAround, simulateWinds } from '../jobs/cli/demo/simulate-origin.ts';
import { addHours } from '../support/time.ts';
import { AIS, type Benchmark, costTable, measureNode, measureScript, queryNumber } from './measure.ts';

const PATHS = 365 * 4 * 27;

/** Every model has to unpack the winds. */
const BASELINE = `
  import { ArlFile } from './build/jobs/air/trajectory/arl/read.js';
  for (const file of process.argv.slice(1).map((path) => new ArlFile(path))) {
    for (const time of file.times.keys()) {
      const field = file.fieldsAt(time);
      for (let level = 1; level < file.levels.length; level++) {
        for (const values of ['UWND', 'VWND', 'WWND', 'TEMP'].map((name) => field(name, level))) {
          for (let y = 0; y < file.grid.rows; y++) values.at(file.grid.columns - 1, y);
        }
      }
    }
  }`;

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
    await writeFile(join(folder, 'ais.yaml'), 'hysplit: { forward_hours: 0 }');
    await measureNode([AIS, 'import', ...files, '--data-kind', 'simulated'], folder);
    const baseline = await measureScript(BASELINE, files);
    const run = await measureNode([AIS, 'hysplit-run'], folder);
    const parse = await measureNode([AIS, 'hysplit-parse'], folder);
    const paths = await queryNumber(
      'SELECT count(DISTINCT traj_id) FROM trajectory.hysplit_trajectories_silver',
      folder,
    );
    const whole = await queryNumber(
      'SELECT count(*) FROM trajectory.hysplit_trajectories_silver WHERE age_h = -72',
      folder,
    );
    if (paths !== PATHS) throw new Error(`There are ${paths} paths, not ${PATHS}.`);
    const table = costTable(
      [
        ['hysplit-run', run],
        ['hysplit-parse', parse],
      ],
      ['unpacking the winds, one thread', baseline],
    );
    return `A year of back trajectories in simulated winds on 121 x 121 x 7 cells: ${paths} paths, ${whole} of them the full 72 h\n${table}`;
  },
};
