import { existsSync } from 'node:fs';
import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defaultLocation } from '../config/location.ts';
import { simulate } from '../jobs/cli/demo/simulate.ts';
import { AisError } from '../support/errors.ts';
import { packageFile } from '../support/package.ts';
import { CURRENT_FEATURES } from './cities.ts';
import {
  AIS,
  type Benchmark,
  type Comparison,
  type Cost,
  comparisonTable,
  measureCommand,
  measureNode,
  medianCost,
  realData,
  total,
} from './measure.ts';
import { buildRelease, RELEASE } from './release.ts';

const ROUNDS = 3;
const PYTHON = packageFile('.cache/python/bin/python');
const STEPS = [['import'], ['build'], ['train'], ['promote', '--latest'], ['predict']];

export const pipeline: Benchmark = {
  name: 'pipeline',
  async run(folder) {
    if (!existsSync(PYTHON)) throw new AisError('Its peer needs pandas and LightGBM; run "npm run pretest:services".');
    const { files, title } = await inputFiles(folder);
    const release = await buildRelease();
    const rounds: { ours: Cost[]; theirs: Cost[]; peer: Cost }[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      rounds.push({
        ours: await toForecast(AIS, files, join(folder, `ours-${round}`)),
        theirs: await toForecast(release, files, join(folder, `theirs-${round}`)),
        peer: await measureCommand([PYTHON, packageFile('bench/peer.py'), ...files], folder),
      });
    }
    const costOf = (whose: 'ours' | 'theirs', first: number, end: number): Cost =>
      medianCost(rounds.map((round) => total(round[whose].slice(first, end))));
    const row = (name: string, first: number, end = first + 1): Comparison => [
      name,
      costOf('ours', first, end),
      costOf('theirs', first, end),
    ];
    const all = row('all', 0, STEPS.length);
    return [
      `From files to a forecast, on ${title}; the median of ${ROUNDS}`,
      comparisonTable(
        [...STEPS.map(([name = ''], step) => row(name, step)), row('import and build', 0, 2), all],
        RELEASE,
      ),
      comparisonTable([['all', all[1], medianCost(rounds.map(({ peer }) => peer))]], 'pandas and LightGBM'),
    ].join('\n');
  },
};

async function toForecast(ais: string, files: readonly string[], site: string): Promise<Cost[]> {
  await mkdir(site);
  await writeFile(join(site, 'ais.yaml'), JSON.stringify(CURRENT_FEATURES));
  const costs: Cost[] = [];
  for (const args of STEPS) costs.push(await measureNode([ais, ...args, ...(args[0] === 'import' ? files : [])], site));
  return costs;
}

/** The measurements, and then the weather. */
export async function inputFiles(folder: string): Promise<{ files: string[]; title: string }> {
  const airNow = realData('airnow');
  const weather = realData('hourly/hanoi-weather.csv');
  if (airNow && weather) {
    const names = (await readdir(airNow)).filter((name) => name.startsWith('Hanoi_'));
    return { files: [...names.map((name) => join(airNow, name)), weather], title: 'real data: Hanoi, 2016 to 2020' };
  }
  const simulated = simulate({
    location: defaultLocation,
    lastHour: new Date('2020-08-01'),
    hours: 36_000,
    seed: 1,
    stations: 1,
  });
  const files: string[] = [];
  for (const name of ['air', 'weather'] as const) {
    files.push(join(folder, `${name}.csv`));
    await writeFile(join(folder, `${name}.csv`), simulated[name]);
  }
  return { files, title: 'simulated data, because AIS_TEST_DATA names no real data' };
}
