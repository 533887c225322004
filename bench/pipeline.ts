import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { meanBy } from 'es-toolkit/math/meanBy';
import Papa from 'papaparse';
import { defaultLocation } from '../config/location.ts';
import { simulate } from '../jobs/cli/demo/simulate.ts';
import { AisError } from '../support/errors.ts';
import { packageFile } from '../support/package.ts';
import { textTable } from '../support/text.ts';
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
import { buildRelease, LAST_RELEASE } from './release.ts';

const ROUNDS = 3;
const PEER = [packageFile('.cache/peer/bin/python'), packageFile('bench/peer.py')];
const TEST_FROM = '2019-10-01T00:00Z';
const STEPS = [['import'], ['build'], ['train'], ['promote', '--latest'], ['predict']];

export const pipeline: Benchmark = {
  name: 'pipeline',
  async run(folder) {
    await measureNode([packageFile('bench/install-peer.js')], folder).catch(() => {
      throw new AisError('Its peer could not be installed; it needs Python 3 and pip.');
    });
    const { files, title } = await inputFiles(folder);
    const measurements = files.slice(0, -1);
    const release = await buildRelease(LAST_RELEASE);
    const rounds: { ours: Cost[]; theirs: Cost[]; peer: Cost }[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      rounds.push({
        ours: await toForecast(AIS, files, join(folder, `ours-${round}`)),
        theirs: await toForecast(release, files, join(folder, `theirs-${round}`)),
        peer: await measureCommand([...PEER, ...measurements], folder),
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
        LAST_RELEASE,
      ),
      comparisonTable([['all', all[1], medianCost(rounds.map(({ peer }) => peer))]], 'mlforecast'),
      await errorTable(join(folder, 'ours-0'), measurements),
    ].join('\n');
  },
};

/** Each fits once on the hours before the cut, and forecasts from every later one. */
async function errorTable(site: string, measurements: readonly string[]): Promise<string> {
  const { stdout } = await measureCommand([...PEER, ...measurements, '--test-from', TEST_FROM], site);
  const theirs: Record<string, number> = JSON.parse(stdout);
  const leads = Object.keys(theirs);
  await measureNode([AIS, 'backtest', '--test-from', TEST_FROM, '--horizons', leads.join(), '--out', 'ours.csv'], site);
  const scored = Papa.parse<Record<string, string>>(await readFile(join(site, 'ours.csv'), 'utf8'), {
    header: true,
  }).data;
  const ours = leads.map((lead) =>
    meanBy(
      scored.filter((row) => row.horizon_hour === lead && row.actual),
      (row) => Math.abs(Number(row.pm25) - Number(row.actual)),
    ),
  );
  const cells = (errors: readonly number[]): string[] => errors.map((error) => error.toFixed(2));
  return textTable(
    [`MAE from ${TEST_FROM}`, ...leads.map((lead) => `${lead} h`)],
    [
      ['AIS', ...cells(ours)],
      ['mlforecast', ...cells(Object.values(theirs))],
    ],
  );
}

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
