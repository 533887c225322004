import { readdir, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { mock } from 'node:test';
import { pathToFileURL } from 'node:url';
import { addHours, MINUTE_MS } from '../support/time.ts';
import { runHere } from './measure.ts';

export interface Cycles {
  /** The path of a release's command. */
  readonly ais: string;
  readonly site: string;
  /** That of the history, which cycle 0 imports. */
  readonly lastHour: Date;
  /** The number of the first cycle. */
  readonly first: number;
  /** A command for each cycle. */
  readonly imports: readonly (readonly string[])[];
}

export interface Size {
  readonly day: number;
  readonly metadataBytes: number;
  readonly dataBytes: number;
  readonly files: number;
}

/** Runs them in this thread on a simulated clock, and returns the warehouse's size after each day's maintenance. */
export async function runCycles({ ais, site, lastHour, first, imports }: Cycles): Promise<Size[]> {
  const { runCli } = await import(new URL('run.js', pathToFileURL(ais)).href);
  const run = (args: readonly string[]): Promise<void> => runHere(args, { AIS_CONFIG: join(site, 'ais.yaml') }, runCli);
  const dated = new Set(first > 0 ? await filesIn(site) : []);
  const sizes: Size[] = [];
  mock.timers.enable({ apis: ['Date'] });
  try {
    for (const [index, command] of imports.entries()) {
      const cycle = first + index;
      mock.timers.setTime(Number(addHours(lastHour, cycle + 1)) + 5 * MINUTE_MS);
      await run(command);
      // A spell of poor forecasts on simulated data fails a check, which must not end the benchmark.
      await run(['run']).catch((error: Error) => {
        if (!error.message.includes('The cycle failed at check;')) throw error;
      });
      if (cycle % 24 !== 0) continue;
      // Maintenance judges a file by its date, which must be that of the simulated clock.
      for (const path of await filesIn(site)) {
        if (!dated.has(path)) await utimes(path, new Date(), new Date());
        dated.add(path);
      }
      await run(['maintenance']);
      sizes.push({ day: cycle / 24, ...(await sizeOf(site)) });
      console.error(site, JSON.stringify(sizes.at(-1)));
    }
  } finally {
    mock.timers.reset();
  }
  return sizes;
}

async function filesIn(site: string): Promise<string[]> {
  const entries = await readdir(join(site, 'warehouse'), { recursive: true, withFileTypes: true });
  return entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
}

async function sizeOf(site: string): Promise<Omit<Size, 'day'>> {
  const paths = await filesIn(site);
  const bytes = { metadataBytes: 0, dataBytes: 0 };
  for (const path of paths)
    bytes[path.includes('/metadata/') ? 'metadataBytes' : 'dataBytes'] += (await stat(path)).size;
  return { ...bytes, files: paths.length };
}
