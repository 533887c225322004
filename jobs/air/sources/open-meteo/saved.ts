// Open-Meteo's replies and site downloads, as files.
import { contains, type Location } from '../../../../config/location.ts';
import { AisError } from '../../../../support/errors.ts';
import { earliest, HOUR_MS, startOfHour } from '../../../../support/time.ts';
import { readable, SetAside } from '../../../framework/bronze/set-aside.ts';
import { Cadence } from '../../../framework/import/cadence.ts';
import { plainName } from '../../../framework/import/csv/sheet.ts';
import type { FileFormat, JsonFormat, LineReader, OpenFile } from '../../../framework/import/format.ts';
import { fixedZone } from '../../../framework/import/zones.ts';
import { hoursOf, instantOf, replySchema } from './reply.ts';
import { hourReader, VARIABLES } from './variables.ts';

const WITH_UNIT = /^(.+?)\s*\((.*)\)$/;

function checkPlace(location: Location, latitude: number, longitude: number): void {
  if (contains(location, latitude, longitude)) return;
  throw new AisError(
    `it is for ${latitude}, ${longitude}, which is outside ${location.name}; choose another --location`,
  );
}

const isReply = (value: unknown): boolean => typeof value === 'object' && value !== null && 'hourly' in value;

export const openMeteoJson: JsonFormat = {
  source: 'open_meteo',
  title: 'Open-Meteo',
  recognise: (json) => isReply(json) || Object.values(json).some(isReply),
  read(json, { location, savedAt, parse }) {
    // People save several replies in one list or object.
    return (isReply(json) ? [json] : Object.values(json).filter(isReply)).flatMap((given, index) => {
      const reply = parse(replySchema, given);
      checkPlace(location, reply.latitude, reply.longitude);
      const issuedAt = earliest(savedAt, reply.current ? instantOf(reply.current.time, reply) : savedAt);
      const { units, hours } = hoursOf(reply);
      const read = hourReader(location, units);
      return hours.map((hour) => ({
        text: `reply ${index + 1}, ${hour.time.toISOString()}`,
        read: () => read(hour, issuedAt),
      }));
    });
  },
};

function variableOf(title: string): { variable: string; unit: string } | undefined {
  const [, name = '', unit = ''] = WITH_UNIT.exec(title) ?? [];
  const variable = VARIABLES.find((known) => plainName(known) === plainName(name));
  return variable ? { variable, unit } : undefined;
}

const isPlaceHeader = (cells: readonly string[]): boolean => cells.map(plainName).includes('utcoffsetseconds');

/** The two lines above the header, which say where the file is for and how its times stand to UTC. */
function placeOf(file: OpenFile): (name: string) => number {
  const start = file.firstPreamble.findIndex(isPlaceHeader);
  const names = file.firstPreamble[start]?.map(plainName) ?? [];
  const values = file.firstPreamble[start + 1] ?? [];
  if (names.includes('locationid')) throw new AisError('it holds several places; download one at a time');
  return (name) => {
    const value = Number(values[names.indexOf(name)]?.replace(',', '.') || Number.NaN);
    if (Number.isNaN(value)) throw new AisError(`the ${name} above its header is not a number; download it again`);
    return value;
  };
}

export const openMeteoCsv: FileFormat = {
  source: 'open_meteo',
  title: 'Open-Meteo',
  timeColumn: 'time',
  recognise(cells, { preamble }) {
    // Under the place may come a section for the current hour, with the same kind of header and one row.
    const isCurrent = cells.some((cell) => plainName(cell).startsWith('interval'));
    const isOurs = preamble.some(isPlaceHeader) && cells.map(plainName).includes('time') && cells.some(variableOf);
    return isOurs && !isCurrent ? { header: cells } : undefined;
  },
  open(file) {
    const place = placeOf(file);
    checkPlace(file.location, place('latitude'), place('longitude'));
    const columns = file.header.flatMap((title) => ({ column: plainName(title), ...variableOf(title) }));
    const read = hourReader(
      file.location,
      new Map(columns.flatMap(({ variable, unit = '' }) => (variable ? [[variable, unit]] : []))),
    );
    const columnOf = new Map(columns.map(({ variable, column }) => [variable, column]));
    const readLine: LineReader = (line) => {
      const { wallTime, offsetMs = place('utcoffsetseconds') * 1000 } = file.stamp(line, 'time');
      const time = startOfHour(wallTime - offsetMs);
      const rows = read({ time, value: (variable) => file.number(line, columnOf.get(variable) ?? '') }, file.savedAt);
      if (rows.length === 0) throw new SetAside('missing', 'the row has no value');
      return { series: '', instant: wallTime - offsetMs, isForecast: true, rows };
    };
    const beats = readable(file.sample, (line) => ({ series: '', time: file.stamp(line, 'time').wallTime }));
    if (new Cadence(beats).gapMs < HOUR_MS) throw new AisError('it has several values an hour; download hourly ones');
    const zone = fixedZone(place('utcoffsetseconds') * 1000).name;
    const description = `time is "time", in ${zone}, starting its hour; the values are model output, in their header's units`;
    return { parts: [readLine], description };
  },
};
