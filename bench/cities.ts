import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { range } from 'es-toolkit/math/range';
import { FEATURE_SET_NAMES } from '../config/constants.ts';
import { defaultLocation, type Location } from '../config/location.ts';
import { simulate } from '../jobs/cli/demo/simulate.ts';
import { groupBy } from '../support/collections.ts';
import { addHours } from '../support/time.ts';

/** To the first release, that version is only a label. */
export const CURRENT_FEATURES = { features: { version: FEATURE_SET_NAMES.current } };
const SETTINGS = { ...CURRENT_FEATURES, sources: { open_meteo: { enabled: false } } };

export interface Simulation {
  readonly cities: number;
  readonly historyHours: number;
  /** The history's last hour. */
  readonly lastHour: Date;
  /** How many of the history's last hours come in files of their own, as a second import. @default 0 */
  readonly recentHours?: number;
  /** How many hours after it come in files of their own. @default 0 */
  readonly laterHours?: number;
}

const locationsOf = (cities: number): Location[] =>
  Array.from({ length: cities }, (_, index) => ({ ...defaultLocation, id: `city-${String(index).padStart(3, '0')}` }));

/** Makes a folder with the config of so many cities, and returns the folder. */
export async function configureSite(site: string, cities: number): Promise<string> {
  await mkdir(site);
  await writeFile(join(site, 'ais.yaml'), JSON.stringify({ ...SETTINGS, locations: locationsOf(cities) }));
  return site;
}

/** Writes the files of simulated cities with three stations each. Returns the commands that import the history, and then each later hour. */
export async function simulateCities(folder: string, simulation: Simulation): Promise<string[][]> {
  const { cities, historyHours, lastHour, recentHours = 0, laterHours = 0 } = simulation;
  const hourOf = (line: string): string => line.slice(0, 13);
  const firstLater = recentHours > 0 ? 2 : 1;
  const later = new Map(
    range(1 - recentHours, laterHours + 1).map((hour) => [
      hourOf(addHours(lastHour, hour).toISOString()),
      hour > 0 ? firstLater + hour - 1 : 1,
    ]),
  );
  const paths = Array.from({ length: firstLater + laterHours }, (): string[] => []);
  const end = addHours(lastHour, laterHours);
  for (const [index, location] of locationsOf(cities).entries()) {
    const files = simulate({ location, lastHour: end, hours: historyHours + laterHours, seed: index + 1, stations: 3 });
    await mkdir(join(folder, location.id), { recursive: true });
    for (const [name, text] of Object.entries<string>({ ...files })) {
      const [header, ...lines] = text.trimEnd().split('\n');
      for (const [part, own] of groupBy(lines, (line) => later.get(hourOf(line)) ?? 0)) {
        const path = join(folder, location.id, `${name}-${part}.csv`);
        await writeFile(path, [header, ...own].join('\n'));
        paths[part]?.push(path);
      }
    }
  }
  // The first release imports for one location at a time.
  return paths.map((own) => ['import', ...own, '--data-kind', 'simulated', ...(cities > 1 ? ['--all-locations'] : [])]);
}
