// Runs a licensed user's own `hyts_std`.

import { execFile } from 'node:child_process';
import { readFile, symlink, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { AisError, codeOf, messageOf } from '../../../support/errors.ts';
import { HOUR_MS } from '../../../support/time.ts';
import { BadFile } from '../../framework/files/bad-file.ts';
import { withScratch } from '../../framework/files/raw-store.ts';
import { type Grid, isOnGrid } from './arl/grid.ts';
import type { EnsembleRequest, Outcome } from './ensembles.ts';
import { MAX_GAP_MS, openMeteorology } from './model/meteorology.ts';
import { type Point, parseTdump, type Start } from './tdump.ts';

const MODEL_TOP_M = 10_000;
const TIMEOUT_MS = 600_000;
/** As far as a parcel can get in the hour after its last point. */
const NEAR_EDGE_M = 150_000;
const NEAR_TOP_M = 5000;

function controlFile(starts: readonly Start[], hours: number, metNames: readonly string[]): string {
  const [date = '', clock = ''] = new Date(starts[0]?.time ?? 0).toISOString().slice(2).split('T');
  const places = starts.map(
    ({ latitude, longitude, height }) => `${latitude.toFixed(4)} ${longitude.toFixed(4)} ${height.toFixed(1)}`,
  );
  const met = metNames.flatMap((name) => ['./', name]);
  return `${[`${date.replaceAll('-', ' ')} ${clock.slice(0, 2)}`, starts.length, ...places, hours, 0, MODEL_TOP_M.toFixed(1), metNames.length, ...met, './', 'tdump'].join('\n')}\n`;
}

/** Each run has a folder of its own, as the program reads and writes fixed names. */
export async function runHysplit(
  executable: string,
  { metPaths, hours, ensembles }: EnsembleRequest,
): Promise<Outcome[]> {
  const { grid, files } = openMeteorology(metPaths);
  const outcomes: Outcome[] = [];
  for (const starts of ensembles) {
    const ends = [0, hours * HOUR_MS].map((offset) => (starts[0]?.time ?? 0) + offset);
    const needed = files.filter(
      ({ times }) =>
        (times[0] ?? 0) <= Math.max(...ends) + MAX_GAP_MS && (times.at(-1) ?? 0) >= Math.min(...ends) - MAX_GAP_MS,
    );
    const outcome = await withScratch(async (folder): Promise<Outcome> => {
      const links = new Map(needed.map(({ path }, index) => [`met${index}`, resolve(path)]));
      await Promise.all([...links].map(([name, path]) => symlink(path, join(folder, name))));
      await writeFile(join(folder, 'CONTROL'), controlFile(starts, hours, [...links.keys()]));
      await writeFile(
        join(folder, 'ASCDATA.CFG'),
        `-90.0 -180.0\n1.0 1.0\n180 360\n2\n0.2\n'${resolve(dirname(executable), '../bdyfiles')}/'\n`,
      );
      try {
        await promisify(execFile)(resolve(executable), [], { cwd: folder, timeout: TIMEOUT_MS, maxBuffer: 1 << 26 });
      } catch (error) {
        if (codeOf(error))
          throw new AisError(`Cannot run ${executable} (${codeOf(error)}); check "hysplit.executable".`);
        return { error: `hyts_std failed: ${messageOf(error).trim().split('\n').at(-1)}` };
      }
      return validateTdump(await readFile(join(folder, 'tdump'), 'utf8').catch(() => ''), starts.length, hours, grid);
    });
    outcomes.push(outcome);
  }
  return outcomes;
}

/** Its exit code is 0 after some failures, so a path may stop short only where it could have left the meteorology. */
function validateTdump(tdump: string, count: number, hours: number, grid: Grid): Outcome {
  const endOf = (last: Point | undefined): string | undefined => {
    if (last?.age === hours) return undefined;
    const [x, y] = grid.toGrid(last?.latitude ?? 0, last?.longitude ?? 0);
    if (last && !isOnGrid(grid, x, y, 2 + NEAR_EDGE_M * grid.cellsPerMetreY(x, y))) return 'left_grid';
    if (last && last.height > NEAR_TOP_M) return 'left_top';
    throw new BadFile(`a path stops at ${last?.age ?? 0} h for no reason`);
  };
  try {
    const { paths } = parseTdump(tdump);
    if (paths.length !== count) throw new BadFile(`it has ${paths.length} of ${count} paths`);
    return { tdump, endReasons: paths.map((points) => endOf(points.at(-1))) };
  } catch (error) {
    if (error instanceof BadFile) return { error: `hyts_std left no complete tdump: ${error.message.split(';')[0]}` };
    throw error;
  }
}
