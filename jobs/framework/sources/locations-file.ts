import { z } from 'zod';
import type { Location } from '../../../config/location.ts';
import type { Config } from '../../../config/schema.ts';
import { AisError, messageOf, UsageError } from '../../../support/errors.ts';
import { parseJson } from '../../../support/json.ts';
import { readText } from '../import/csv/read-text.ts';

interface PlaceFlags {
  readonly locations: string | undefined;
  readonly location: string | undefined;
  readonly encoding: string | undefined;
}

const text = z.union([z.string(), z.int().transform(String)]).pipe(z.string().trim().normalize('NFC').min(1).max(200));
const degrees = (most: number): z.ZodType<number> =>
  z.preprocess(
    (given) => (typeof given === 'string' && given.trim() ? Number(given) : given),
    z.number().min(-most).max(most),
  );
const entrySchema = z.object({ id: text, name: text.optional(), latitude: degrees(90), longitude: degrees(180) });

/** The locations of `--locations` or of the config, cut down to those that `--location` names. */
export async function chosenPlaces(config: Config, flags: PlaceFlags): Promise<readonly Location[]> {
  const all = flags.locations ? await readLocations(flags.locations, flags.encoding) : config.locations;
  if (!flags.location) return all;
  const given = flags.location.normalize('NFC');
  const ids = all.some(({ id }) => id === given)
    ? [given]
    : given.trim().split(given.includes(',') ? /\s*,\s*/ : /\s+/);
  const unknown = ids.find((id) => !all.some((location) => location.id === id));
  if (unknown !== undefined)
    throw new UsageError(`There is no location "${unknown}"; choose from ${all.map(({ id }) => id).join(', ')}.`);
  return all.filter(({ id }) => ids.includes(id));
}

/** An object from id to position, a list of objects, or an object a line. */
export async function readLocations(path: string, encoding?: string): Promise<Location[]> {
  try {
    const locations = entriesIn(await readText(path, encoding)).map(locationOf);
    if (locations.length === 0) throw new AisError('it names no location; add one');
    const repeated = locations.find(({ id }, index) => locations.findIndex((other) => other.id === id) < index);
    if (repeated) throw new AisError(`it names "${repeated.id}" twice; remove one`);
    return locations;
  } catch (error) {
    throw error instanceof AisError
      ? new UsageError(`Cannot read the locations in ${path}: ${messageOf(error)}.`)
      : error;
  }
}

function entriesIn(content: string): unknown[] {
  const lines = content.split('\n').filter((line) => line.trim());
  const whole = lines.every((line) => /^\s*\{.*\}\s*$/.test(line)) ? lines.map(parseJson) : [parseJson(content)].flat();
  return whole.flatMap((value) => {
    const isMap =
      typeof value === 'object' &&
      value !== null &&
      !('latitude' in value) &&
      Object.values(value).every((each) => typeof each === 'object');
    return isMap ? Object.entries(value).map(([id, entry]) => ({ ...entry, location_key: id })) : [value];
  });
}

function locationOf(entry: unknown, index: number): Location {
  const given: Record<string, unknown> = Object(entry);
  const id = given.location_key ?? given.location_id ?? given.id;
  const { data, error } = entrySchema.safeParse({ ...given, id, name: given.location_name ?? given.name });
  if (data) return { ...data, name: data.name ?? data.id, timezone: 'UTC' };
  const field = String(error.issues[0]?.path[0]).replace(/^id$/, 'location_key');
  throw new AisError(
    `location ${id ?? index + 1} has no valid ${field}; give each a location_key, a latitude and a longitude`,
  );
}
