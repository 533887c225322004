import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { citySilverJob } from '../../../jobs/air/features/city-silver.job.ts';
import { buildSteps } from '../../../jobs/build.job.ts';
import { withContext } from '../../../jobs/framework/contract/context.ts';
import { runCommand } from '../../../jobs/framework/contract/job.ts';
import { defineTableJob } from '../../../jobs/framework/table-job/define.ts';
import { createLogger } from '../../../support/log.ts';
import { citySilver } from '../../../tables/air-quality.ts';
import { hanoi, hourlyCsv, paris, Site } from '../../support/site.ts';

it('a build catches up with the cities that a run for one location left out', async () => {
  const site = new Site({ locations: [hanoi, paris] });
  for (const { id } of [hanoi, paris]) await site.importText('time,pm25\n2024-01-01T00:00Z,1', '--location', id);
  await site.run('build', '--location', 'paris', '--up-to', 'city-silver');
  expect(await site.rows(citySilver)).toMatchObject([{ location_id: 'paris' }]);
  const { logs } = await site.run('build', '--location', 'paris', '--up-to', 'city-silver');
  expect(logs.map(({ up_to_date }) => up_to_date)).toEqual([true, true, true]);
  await site.run('build', '--up-to', 'city-silver');
  expect(await site.rows(citySilver)).toHaveLength(2);
});

it('a build recomputes what a ranged run wrote under another config', async () => {
  const site = new Site();
  await site.importText('time,pm25\n2024-01-01T05:00Z,1');
  await site.run('build', '--up-to', 'city-silver');
  const config = readFileSync(site.configFile);
  site.file('ais.yaml', JSON.stringify({ locations: [{ ...hanoi, target: 'cams' }] }));
  await site.run('build', '--up-to', 'city-silver', '--start', '2024-01-01T05:00Z', '--end-date', '2024-01-01');
  expect(await site.rows(citySilver)).toEqual([]);
  site.file('ais.yaml', config);
  await site.run('build', '--up-to', 'city-silver');
  expect(await site.rows(citySilver)).toHaveLength(1);
});

it('a build creates nothing in a dry run, and works on an empty warehouse', async () => {
  const site = new Site();
  await site.run('build', '--dry-run');
  expect(existsSync(join(site.folder, 'warehouse'))).toBe(false);
  await site.run('build');
  expect((await Promise.all(buildSteps.map((job) => site.rows(job.writes[0])))).flat()).toEqual([]);
});

it('a table job writes nothing when an assertion fails, and names a row', async () => {
  const site = new Site();
  await site.importText(
    hourlyCsv(
      '2024-01-01',
      'pm25',
      Array.from({ length: 1500 }, (_, hour) => [hour, 2 + (hour % 7)]),
    ),
  );
  await site.run('build', '--up-to', 'city-silver');
  const before = site.files();
  const strict = defineTableJob({
    ...citySilverJob.declaration,
    assertions: { 'air is clean': 'SELECT * FROM result WHERE pm25_mean > 1' },
  });
  const processContext = {
    config: site.config,
    log: createLogger({ write() {} }),
    print() {},
    signal: new AbortController().signal,
  };
  await expect(
    withContext(processContext, (context) => runCommand(strict, context, { fullRefresh: true })),
  ).rejects.toThrow(/1,500 rows failed the assertion "air is clean", such as {"location_id":"hanoi","hour":/);
  expect(site.files()).toEqual(before);
});
