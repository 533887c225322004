// MAIAC (MCD19A2) tiles. They are HDF4, which only GDAL's own tools can read for us.

import { execFile } from 'node:child_process';
import { readFile, symlink } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { range } from 'es-toolkit/math/range';
import { boundsOf, contains, type Location } from '../../../../config/location.ts';
import { AisError, codeOf } from '../../../../support/errors.ts';
import { addHours, endOfDay, latest } from '../../../../support/time.ts';
import type { Values } from '../../../framework/bronze/bronze-batch.ts';
import { BadFile, corruptFile } from '../../../framework/files/bad-file.ts';
import { withScratch } from '../../../framework/files/raw-store.ts';

const GRANULE = /\.A(\d{4})(\d{3})\.h(\d\d)v(\d\d)\.\d{3}\.(\d{4})(\d{3})(\d\d)(\d\d)/;
const PIXELS = 1200;
const PIXELS_A_DEGREE = PIXELS / 10;
/** Plain numbers, one overpass after another. */
const AS_RAW_INT32 = ['-of', 'ENVI', '-co', 'INTERLEAVE=BSQ', '-ot', 'Int32'];
const SCALE = 0.001;
const VALID = { least: -100, most: 8000 };
/** Tiles that were made again for a later collection say nothing about when they were first out. */
const DELAY_HOURS = { reprocessedAfter: 90 * 24, usual: 120 };

export const isHdf4 = (start: Buffer): boolean => start.toString('hex', 0, 4) === '0e031301';

async function gdal(tool: string, args: readonly string[]): Promise<string> {
  try {
    return (await promisify(execFile)(tool, args, { maxBuffer: 1 << 26, timeout: 120_000 })).stdout;
  } catch (error) {
    if (codeOf(error) === 'ENOENT')
      throw new AisError(
        `MAIAC files need GDAL's ${tool}, which is not on the PATH; install GDAL with HDF4 (Debian: gdal-bin)`,
      );
    throw corruptFile(String((error as { stderr?: string }).stderr).split('\n')[0] ?? '');
  }
}

/** The pixels of a tile whose centres lie in a city. The grid is sinusoidal, and its tiles are ten degrees high. */
export function pixelsOfCity(location: Location, h: number, v: number): { row: number; column: number }[] {
  const { south, north } = boundsOf(location);
  return range(PIXELS).flatMap((row) => {
    const latitude = 90 - 10 * v - (row + 0.5) / PIXELS_A_DEGREE;
    if (latitude < south || latitude > north) return [];
    return Array.from({ length: PIXELS }, (_, column) => ({ row, column })).filter(({ column }) => {
      const longitude = (10 * h - 180 + (column + 0.5) / PIXELS_A_DEGREE) / Math.cos((latitude * Math.PI) / 180);
      return Math.abs(longitude) <= 180 && contains(location, latitude, longitude);
    });
  });
}

/** A summary row for the city, over all of the day's overpasses. */
export function readMaiac(path: string, name: string, location: Location): Promise<Values> {
  return withScratch(async (scratch) => {
    // GDAL puts the path inside a name of its own, where a quote or a colon would break it.
    const link = join(scratch, 'tile.hdf');
    await symlink(resolve(path), link);
    const info = await gdal('gdalinfo', [link]);
    const layers = ['Optical_Depth_047', 'Optical_Depth_055', 'AOD_QA'].map((layer) => {
      const found = new RegExp(`_NAME=(.*)\\n.*_DESC=\\[(?:\\d+x)?${PIXELS}x${PIXELS}\\] ${layer} `).exec(info)?.[1];
      if (!found) throw new BadFile(`it has no ${layer}, so it is not a MAIAC tile; download MCD19A2`);
      return found;
    });
    const parts = (GRANULE.exec(/LOCALGRANULEID=(.*)/.exec(info)?.[1] ?? '') ?? GRANULE.exec(name))
      ?.slice(1)
      .map(Number);
    if (!parts)
      throw new BadFile('neither it nor its name gives its day and tile; give it back the name it was downloaded with');
    const [year = 0, day = 0, h = 0, v = 0, madeYear = 0, madeDay = 0, madeHour, madeMinute] = parts;
    const pixels = pixelsOfCity(location, h, v);
    const top = pixels[0]?.row ?? 0;
    const bottom = pixels.at(-1)?.row ?? 0;
    const [blue, green, quality] = (await Promise.all(
      layers.map(async (layer, index) => {
        const target = join(scratch, `${index}.raw`);
        const window = ['-srcwin', 0, top, PIXELS, bottom - top + 1].map(String);
        await gdal('gdal_translate', ['-q', ...AS_RAW_INT32, ...window, layer, target]);
        return new Int32Array(new Uint8Array(await readFile(target)).buffer);
      }),
    )) as [Int32Array, Int32Array, Int32Array];
    const perOverpass = PIXELS * (bottom - top + 1);
    const cells = Array.from({ length: quality.length / perOverpass }, (_, overpass) =>
      pixels.map(({ row, column }) => overpass * perOverpass + (row - top) * PIXELS + column),
    ).flat();
    const inRange = (value: number): boolean => value >= VALID.least && value <= VALID.most;
    // Bits 0 to 2 are 1 for a clear sky, and bits 8 to 11 are 0 for the best retrieval.
    const valid = cells.filter(
      (cell) => (quality[cell]! & 0xf07) === 1 && inRange(blue[cell]!) && inRange(green[cell]!),
    );
    const mean = (layer: Int32Array): number | null =>
      valid.length ? (SCALE * valid.reduce((sum, cell) => sum + layer[cell]!, 0)) / valid.length : null;
    const first_time = new Date(Date.UTC(year, 0, day));
    const last_time = endOfDay(first_time);
    const made = new Date(Date.UTC(madeYear, 0, madeDay, madeHour, madeMinute));
    return {
      first_time,
      last_time,
      tile: `h${String(h).padStart(2, '0')}v${String(v).padStart(2, '0')}`,
      published_at:
        made > addHours(last_time, DELAY_HOURS.reprocessedAfter)
          ? addHours(last_time, DELAY_HOURS.usual)
          : latest(made, last_time),
      pixel_count: cells.length,
      valid_count: valid.length,
      aod_047_mean: mean(blue),
      aod_055_mean: mean(green),
      aod_max: valid.length
        ? SCALE * valid.reduce((most, cell) => Math.max(most, blue[cell]!, green[cell]!), VALID.least)
        : null,
    };
  });
}
