import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defaultLocation, type Location } from '../config/location.ts';
import { simulate } from '../jobs/cli/demo/simulate.ts';
import { addHours } from '../support/time.ts';

// The checks run, but a simulated spell of bad forecasts must not end a benchmark.
const SETTINGS = { sources: { open_meteo: { enabled: false } }, checks: { max_drift_ratio: 1, min_skill: -1 } };

/** Simulated cities of three stations each. */
export class Cities {
  private readonly locations: readonly Location[];
  /** By city, the lines of each of its files. */
  private readonly files: readonly string[][][];

  constructor(count: number, hours: number, lastHour: Date) {
    this.locations = Array.from({ length: count }, (_, index) => ({ ...defaultLocation, id: `city-${index}` }));
    this.files = this.locations.map((location, index) =>
      Object.values(simulate({ location, lastHour, hours, seed: index + 1, stations: 3 })).map((text: string) =>
        text.trimEnd().split('\n'),
      ),
    );
  }

  /** Makes the folder, and returns the path of the config in it. */
  async configure(folder: string): Promise<string> {
    await mkdir(folder);
    await writeFile(join(folder, 'ais.yaml'), JSON.stringify({ ...SETTINGS, locations: this.locations }));
    return join(folder, 'ais.yaml');
  }

  /** Writes the hours from `first` to `last` as files, and returns each city's command that imports them. */
  async imports(folder: string, last: Date, first: Date = new Date(0)): Promise<string[][]> {
    const from = first.toISOString().slice(0, 13);
    const before = addHours(last, 1).toISOString().slice(0, 13);
    const commands: string[][] = [];
    for (const [city, { id }] of this.locations.entries()) {
      const paths: string[] = [];
      for (const [index, [header, ...lines]] of this.files[city]?.entries() ?? []) {
        const path = join(folder, `${id}-${index}.csv`);
        const own = lines.filter((line) => line >= from && line < before);
        if (own.length === 0) continue;
        await writeFile(path, [header, ...own].join('\n'));
        paths.push(path);
      }
      commands.push(['import', ...paths, '--location', id, '--data-kind', 'simulated']);
    }
    return commands;
  }
}
