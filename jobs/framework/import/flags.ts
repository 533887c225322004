import { isTimeZone } from '../../../support/time-zone.ts';
import { DATA_KINDS } from '../../../tables/air-quality.ts';
import { weatherColumns } from '../../../tables/weather.ts';
import { dryRun, location } from '../contract/common-flags.ts';
import { choice, type Flag, type FlagValues, instant, text, toggle, valued } from '../contract/flag.ts';

function zoneName(name: string): string {
  if (!isTimeZone(name)) throw new Error('Use an IANA time zone such as Europe/Paris, or UTC.');
  return name;
}

/** What `--column` can name: the plain hourly columns, and those that only other layouts have. */
const COLUMN_NAMES = [
  'time',
  'pm25',
  'station_id',
  'latitude',
  'longitude',
  ...(Object.keys(weatherColumns) as (keyof typeof weatherColumns)[]),
  'humidity_pct',
  'issued_at',
  'end_time',
  'timezone',
  'parameter',
  'value',
  'unit',
  'quality',
] as const;
export type ColumnName = (typeof COLUMN_NAMES)[number];

function namedColumn(given: string): { name: ColumnName; header: string } {
  const [, left, header = ''] = /^([^=]+)=(.*)$/s.exec(given) ?? [];
  const name = COLUMN_NAMES.find((known) => known === left);
  if (!name) throw new Error(`Use NAME=HEADER, where NAME is one of ${COLUMN_NAMES.join(', ')}.`);
  return { name, header };
}

function namedUnit(given: string): { header: string; unit: string } {
  const [, header, unit] = /^(.+)=(.+)$/s.exec(given) ?? [];
  if (!header || !unit) throw new Error('Use HEADER=UNIT, such as wind=km/h.');
  return { header, unit };
}

function repeatable<T>(placeholder: string, description: string, parse: (text: string) => T): Flag<T[] | undefined> {
  return {
    ...valued(placeholder, `${description}; it may be repeated`, (given) => [parse(given)]),
    combine: (earlier, given) => [...earlier, ...given],
  };
}

export const importFlags = {
  location,
  allLocations: toggle('each file belongs to the location whose id is its name or that of a folder above it'),
  timezone: valued('TZ', "the zone of times without an offset (default: the location's)", zoneName),
  hourEnding: toggle('stamps end their hour, so 01:00 is the hour from midnight'),
  column: repeatable('NAME=HEADER', 'which column is time, pm25, station_id and so on', namedColumn),
  unit: repeatable('HEADER=UNIT', 'the unit of a column that does not state one', namedUnit),
  validMark: repeatable('MARK', 'a quality mark of good readings; those with other marks are set aside', String),
  humidityCorrection: toggle("apply the US EPA's correction to PurpleAir's PM2.5"),
  encoding: valued('NAME', 'the code page of a file that is not Unicode', (name) => new TextDecoder(name).encoding),
  dateOrder: choice(['dmy', 'mdy'], 'how to read 03/04/2020 when no date in the file shows it'),
  decimal: choice(['point', 'comma'], 'the decimal mark, when no number in the file shows it'),
  repeatedHour: choice(
    ['earlier', 'later'],
    'which of two equal local hours a row is, when its neighbour does not show it',
  ),
  dataKind: choice(
    DATA_KINDS,
    'what the values are; forecasts carry this label (default: measured, unless the file says)',
  ),
  currency: text('CODE', 'of payments in a file that does not say (default: XXX, which is none)'),
  sameTokenKey: toggle('vouch that PAYMENTS_TOKEN_KEY is the key of the streamed payments, when nothing else shows it'),
  stationId: text(
    'ID',
    "the station of a file that names none (default: the location; for an OpenAQ reply, the file's name)",
  ),
  issuedAt: instant("when a service's reply was saved; later hours are forecasts (default: the file's time)"),
  dryRun,
};

export type ImportFlags = FlagValues<typeof importFlags>;
