import { cp, readdir, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { mock } from 'node:test';
import { textTable } from '../support/text.ts';
import { addHours, MINUTE_MS, startOfHour } from '../support/time.ts';
import { Cities } from './cities.ts';
import { AIS, type Benchmark, measureNode, median, runHere } from './measure.ts';

const CYCLES = Number(process.env.CYCLES ?? 2000);
const HISTORY_HOURS = 8760;
const TIMED_CYCLES = 9;
const REPORT_DAYS = 10;

type Seconds = Readonly<Record<'import' | 'run' | 'both', number>>;

/** The clock is simulated, so that snapshots grow old and maintenance has its real work to do. */
export const growth: Benchmark = {
  name: 'growth',
  slow: true,
  async run(folder) {
    const hours = new SimulatedHours();
    const young = join(folder, 'young');
    const old = join(folder, 'old');
    const sizes = await age(hours, old, young);
    const sites = [
      { site: young, done: 9, cycles: [] as Seconds[] },
      { site: old, done: CYCLES, cycles: [] as Seconds[] },
    ];
    // In turns, so that a slow spell of the machine falls on both.
    for (let round = 1; round <= TIMED_CYCLES; round++) {
      for (const { site, done, cycles } of sites) cycles.push(await timeCycle(hours, site, done + round));
    }
    const times = (['import', 'run', 'both'] as const).map((part) => {
      const [first = 0, last = 0] = sites.map(({ cycles }) => median(cycles.map((seconds) => seconds[part])));
      return [part, ...[first, last, last / first].map((value) => value.toFixed(2))];
    });
    return [
      `"ais import" of an hour and "ais run", after a simulated year; median of ${TIMED_CYCLES}`,
      textTable(['command', 'cycle 10, s', `cycle ${CYCLES + 1}, s`, 'ratio'], times),
      textTable(['day', 'maintenance s', 'metadata MB', 'data MB', 'files'], sizes),
    ].join('\n');
  },
};

class SimulatedHours {
  private readonly start = startOfHour(Date.now());
  readonly city = new Cities(1, HISTORY_HOURS + CYCLES + TIMED_CYCLES, addHours(this.start, CYCLES + TIMED_CYCLES));

  clockAt(cycle: number): number {
    return Number(addHours(this.start, cycle + 1)) + 5 * MINUTE_MS;
  }

  /** Writes the files of a cycle, or for cycle 0 of the history, and gives the command that imports them. */
  async importOf(site: string, cycle: number): Promise<string[]> {
    const hour = addHours(this.start, cycle);
    return (await this.city.imports(site, hour, cycle === 0 ? undefined : hour)).flat();
  }
}

/** Runs all the cycles in this process, leaves a copy of the ninth in `young`, and returns the sizes on the way. */
async function age(hours: SimulatedHours, site: string, young: string): Promise<string[][]> {
  const config = await hours.city.configure(site);
  const ais = (args: readonly string[]): Promise<void> => runHere(args, { AIS_CONFIG: config });
  const dated = new Set<string>();
  const sizes: string[][] = [];
  mock.timers.enable({ apis: ['Date'] });
  try {
    for (let cycle = 0; cycle <= CYCLES; cycle++) {
      mock.timers.setTime(hours.clockAt(cycle));
      await ais(await hours.importOf(site, cycle));
      await ais(['run']);
      if (cycle === 9) await cp(site, young, { recursive: true });
      if (cycle % 24 !== 0) continue;
      // Maintenance judges a file by its date, which must be that of the simulated clock.
      for (const path of await pathsIn(site)) {
        if (!dated.has(path)) await utimes(path, new Date(), new Date());
        dated.add(path);
      }
      const started = performance.now();
      await ais(['maintenance']);
      const row = [String(cycle / 24), ((performance.now() - started) / 1000).toFixed(1), ...(await sizeOf(site))];
      console.error(`day ${row.join(', ')}`);
      if (cycle % (24 * REPORT_DAYS) === 0) sizes.push(row);
    }
  } finally {
    mock.timers.reset();
  }
  return sizes;
}

/** Each command runs in a process of its own, as it would from cron. */
async function timeCycle(hours: SimulatedHours, site: string, cycle: number): Promise<Seconds> {
  const clock = `import{mock}from'node:test';mock.timers.enable({apis:['Date'],now:${hours.clockAt(cycle)}})`;
  const node = ['--import', `data:text/javascript,${encodeURIComponent(clock)}`, AIS];
  const imported = await measureNode([...node, ...(await hours.importOf(site, cycle))], site);
  const run = await measureNode([...node, 'run'], site);
  return { import: imported.seconds, run: run.seconds, both: imported.seconds + run.seconds };
}

async function pathsIn(site: string): Promise<string[]> {
  const warehouse = join(site, 'warehouse');
  return (await readdir(warehouse, { recursive: true })).map((path) => join(warehouse, path));
}

async function sizeOf(site: string): Promise<string[]> {
  const paths = await pathsIn(site);
  const bytes = { metadata: 0, data: 0 };
  for (const path of paths) bytes[path.includes('/metadata/') ? 'metadata' : 'data'] += (await stat(path)).size;
  return [bytes.metadata / 1e6, bytes.data / 1e6, paths.length].map((value) => value.toFixed(0));
}
