import { join } from 'node:path';
import { textTable } from '../support/text.ts';
import { addHours, startOfHour } from '../support/time.ts';
import { Cities } from './cities.ts';
import { AIS, type Benchmark, type Cost, measureNode, total } from './measure.ts';

/** What a new city gets from Open-Meteo. */
const HOURS = 2 * 8760;

export const scale: Benchmark = {
  name: 'scale',
  async run(folder) {
    const base = await costs(join(folder, 'base'), 1, HOURS);
    const larger = [
      await costs(join(folder, 'history'), 1, 10 * HOURS),
      await costs(join(folder, 'cities'), 10, HOURS),
    ];
    const rows = [...base].map(([step, { seconds, megabytes }]) => [
      step,
      seconds.toFixed(1),
      megabytes.toFixed(0),
      ...larger.flatMap((each) => {
        const cost = each.get(step) as Cost;
        return [(cost.seconds / seconds).toFixed(1), (cost.megabytes / megabytes).toFixed(1)];
      }),
    ]);
    const header = ['step', 'seconds', 'peak MB', 'history: x time', 'x memory', 'cities: x time', 'x memory'];
    return `One simulated city with two years, beside ten times the history and ten times the cities\n${textTable(header, rows)}`;
  },
};

async function costs(folder: string, count: number, hours: number): Promise<Map<string, Cost>> {
  const now = startOfHour(Date.now());
  const cities = new Cities(count, hours, now);
  await cities.configure(folder);
  const steps = new Map<string, Cost>();
  const step = async (name: string, commands: readonly string[][]): Promise<void> => {
    const each: [string, Cost][] = [];
    for (const args of commands) each.push([name, await measureNode([AIS, ...args], folder)]);
    steps.set(name, total(each)[1]);
  };
  await step('import', await cities.imports(folder, addHours(now, -1)));
  await step('build', [['build']]);
  await step('train and promote', [
    ['train', '--all-locations'],
    ['promote', '--latest', '--all-locations'],
  ]);
  await step('predict', [['predict', '--all-locations']]);
  await step('the next hour: import and run', [...(await cities.imports(folder, now, now)), ['run']]);
  return steps;
}
