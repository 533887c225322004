// The size of a warehouse under hourly cycles. The clock is simulated, so that maintenance has its real work to do.
import { join } from 'node:path';
import { textTable } from '../support/text.ts';
import { startOfHour } from '../support/time.ts';
import { withWorkerPool } from '../support/worker-pool.ts';
import { configureSite, simulateCities } from './cities.ts';
import { runCycles, type Size } from './cycles.ts';
import { AIS, type Benchmark } from './measure.ts';
import { buildRelease, RELEASE } from './release.ts';

const DAYS = Number(process.env.DAYS ?? 45);
/** By then the first release removes as much as it adds. */
const RELEASE_DAYS = Math.min(31, DAYS);
/** The first maintenance thins the snapshots, and the metadata files that still list them stay for over three days more. */
const DAYS_AFTER_UPGRADE = 5;

export const growth: Benchmark = {
  name: 'growth',
  async run(folder) {
    const started = performance.now();
    const lastHour = startOfHour(Date.now());
    const laterHours = 24 * Math.max(DAYS, RELEASE_DAYS + DAYS_AFTER_UPGRADE);
    const imports = await simulateCities(join(folder, 'files'), {
      cities: 1,
      historyHours: 8760,
      lastHour,
      laterHours,
    });
    const release = await buildRelease();
    const [own, upgraded] = [
      await configureSite(join(folder, 'own'), 1),
      await configureSite(join(folder, 'upgraded'), 1),
    ];
    const task = { module: new URL('./cycles.js', import.meta.url), run: runCycles };
    const [sizes, [before, after]] = await withWorkerPool(task, 2, (run) => {
      const cycles = (ais: string, site: string, first: number, lastDay: number): Promise<Size[]> =>
        run({ ais, site, lastHour, first, imports: imports.slice(first, 24 * lastDay + 1) });
      const upgrade = async (): Promise<[Size[], Size[]]> => [
        await cycles(release, upgraded, 0, RELEASE_DAYS),
        await cycles(AIS, upgraded, 24 * RELEASE_DAYS + 1, RELEASE_DAYS + DAYS_AFTER_UPGRADE),
      ];
      return Promise.all([cycles(AIS, own, 0, DAYS), upgrade()]);
    });
    const rowsOf = (name: string, some: readonly Size[]): string[][] =>
      some.map(({ day, metadataBytes, dataBytes, files }) => [
        name,
        ...[day, metadataBytes / 1e6, dataBytes / 1e6, files].map((value) => value.toFixed(0)),
      ]);
    const rows = [
      ...rowsOf(
        'this',
        sizes.filter(({ day }) => day % 15 === 0 || day === 5 || day === DAYS),
      ),
      ...rowsOf(RELEASE, before.slice(-1)),
      ...rowsOf('upgraded', after),
    ];
    const minutes = ((performance.now() - started) / 60_000).toFixed(0);
    return `A simulated city with a year of history, under hourly cycles and daily maintenance; this took ${minutes} minutes\n${textTable(['warehouse', 'day', 'metadata MB', 'data MB', 'files'], rows)}`;
  },
};
