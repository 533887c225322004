// The next hour: its import, build and forecast, each in a process of its own.
import { join } from 'node:path';
import { addHours, startOfHour } from '../support/time.ts';
import { configureSite, simulateCities } from './cities.ts';
import {
  AIS,
  type Benchmark,
  type Comparison,
  type Cost,
  comparisonTable,
  measureNode,
  medianCost,
  total,
} from './measure.ts';
import { buildRelease, LAST_RELEASE } from './release.ts';

const STEPS = ['import', 'build', 'predict'];
/** Enough for one in which small files are folded together. */
const HOURS = 9;
const MANY = 100;

/** Runs the steps of one of the hours after the history. */
type RunHour = (hour: number) => Promise<Cost[]>;

function nextHourOf(name: string, cities: number): Benchmark {
  return {
    name,
    async run(folder) {
      const ours = await deploy(join(folder, 'ours'), AIS, cities);
      const theirs = await deploy(join(folder, 'theirs'), await buildRelease(LAST_RELEASE), cities);
      const title = `The next hour of ${cities === 1 ? 'a simulated city' : `${cities} simulated cities`} with a year of history and a model a month old; the median of ${HOURS}`;
      return `${title}\n${comparisonTable(await compare(ours, theirs), LAST_RELEASE)}`;
    },
  };
}

export const hourly = nextHourOf('hourly', 1);
export const cities = nextHourOf('cities', MANY);

async function compare(...sites: readonly RunHour[]): Promise<Comparison[]> {
  const costs: Cost[][][] = [[], []];
  // In turns, so that a slow spell of the machine falls on both.
  for (let hour = 0; hour < HOURS; hour++) {
    for (const [index, runHour] of sites.entries()) costs[index]?.push(await runHour(hour));
  }
  return [...STEPS, 'all'].map((name, step) => {
    const [ours, theirs] = costs.map((hours) => medianCost(hours.map((steps) => steps[step] ?? total(steps))));
    return [name, ours as Cost, theirs as Cost];
  });
}

/** Trains on all but the last month, and takes the site to a forecast. */
async function deploy(site: string, ais: string, cities: number): Promise<RunHour> {
  await configureSite(site, cities);
  const [history = [], lastMonth = [], ...later] = await simulateCities(site, {
    cities,
    historyHours: 365 * 24,
    recentHours: 30 * 24,
    lastHour: addHours(startOfHour(Date.now()), -HOURS - 1),
    laterHours: HOURS,
  });
  const run = async (...commands: readonly string[][]): Promise<Cost[]> => {
    const costs: Cost[] = [];
    for (const args of commands) costs.push(await measureNode([ais, ...args], site));
    return costs;
  };
  const forAll = (...args: string[]): string[] => [...args, '--all-locations'];
  const cycle = (files: string[]): Promise<Cost[]> => run(files, ['build', '--hourly'], forAll('predict'));
  await run(history, ['build'], forAll('train'), forAll('promote', '--latest', '--force'));
  await cycle(lastMonth);
  return (hour) => cycle(later[hour] ?? []);
}
