import { expect, it } from 'vitest';
import { seededRandom } from '../../ml/random.ts';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { expectRecovery, killAndRecover, startWithFault, stepsOfADay } from '../support/faults.ts';
import { hourlyCsv, Site } from '../support/site.ts';

it('a SIGKILL in the middle of any step leaves whole tables, and a rerun gives the clean result', async () => {
  const random = seededRandom(9);
  for (const step of await stepsOfADay()) expect(await killAndRecover(step, random), step.args[0]).toBe(true);
});

it('a full disk, simulated at the file calls, is one sentence and loses nothing', async () => {
  const [step] = await stepsOfADay();
  const site = step.from.copy();
  const full = startWithFault(site, step.args, 'full', step.changes >> 1);
  expect(await full.exited).toBe(1);
  expect(full.logs.at(-1).message).toMatch(/^Cannot write .*: the disk is full; free some space and run again\.$/);
  await expectRecovery(site, step);
});

it('eight imports at once into a new warehouse all arrive', async () => {
  const site = new Site();
  const files = [...'abcdefgh'].map((id) =>
    site.file(`${id}.csv`, hourlyCsv('2024-01-01', 'station_id,pm25', [[0, id, 1]])),
  );
  await Promise.all(files.map((file) => site.run('import', file)));
  expect((await site.rows(measurementsBronze)).map(({ station_id }) => station_id).join('')).toBe('abcdefgh');
});
