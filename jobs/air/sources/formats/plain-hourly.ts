import { airForecastsBronze, measurementsBronze } from '../../../../tables/air-quality.ts';
import { MICROGRAMS } from '../../../../tables/row-rules.ts';
import {
  WEATHER_LIMITS,
  type WeatherVariable,
  weatherBronze,
  weatherForecastsBronze,
} from '../../../../tables/weather.ts';
import { orSetAside, SetAside } from '../../../framework/bronze/set-aside.ts';
import { plainName } from '../../../framework/import/csv/sheet.ts';
import { type FileFormat, position, type Reading, stationId } from '../../../framework/import/format.ts';
import { concentration } from '../concentration.ts';

const VARIABLES = ['pm25', ...(Object.keys(WEATHER_LIMITS) as WeatherVariable[])] as const;

const NAMED_WITH_UNIT = /^pm[ _]?2[._,]?5[ _([]+([uµμmn]g[^)\]]*)[)\]]?$/i;

/** `time`, the start of the hour, and any of the variables. With `issued_at`, the rows are forecasts. */
export const plainHourly: FileFormat = {
  source: 'csv',
  title: 'plain hourly',
  timeColumn: 'time',
  knownColumns: ['time', 'issued_at', 'station_id', 'latitude', 'longitude', ...VARIABLES, 'unit'],
  recognise(cells) {
    const units = cells.map((cell) => NAMED_WITH_UNIT.exec(cell.normalize('NFKC'))?.[1]);
    const header = cells.map((cell, index) => (units[index] ? 'pm25' : cell));
    const names = header.map(plainName);
    return names.includes('time') && VARIABLES.some((name) => names.includes(plainName(name)))
      ? { header, unit: units.find(Boolean) }
      : undefined;
  },
  open(file) {
    const variables = VARIABLES.map((name) => ({ name, column: plainName(name) })).filter(({ column }) =>
      file.columns.includes(column),
    );
    const isForecast = file.columns.includes('issuedat');
    // Some programs write the units in a row under the header.
    const [first] = file.lines;
    const underHeader =
      first && !/\d/.test(file.text(first, 'time')) && /^\W*([uµμmn]g.*?)[)\]]?$/i.exec(file.text(first, 'pm25'))?.[1];
    const usualUnit = file.unit || underHeader || MICROGRAMS;
    return (line) => {
      const place = position(file, line);
      const unnamed = place.latitude === null ? file.location.id : `${place.latitude},${place.longitude}`;
      const station = stationId(file.text(line, 'stationid')) || unnamed;
      const issued = isForecast && {
        issued_at: new Date(file.instant(file.stamp(line, 'issuedat'), `issue ${station}`)),
      };
      const series = issued ? `${station} ${issued.issued_at.getTime()}` : station;
      const instant = file.instant(file.stamp(line, 'time'), series);

      const found: Partial<Record<(typeof VARIABLES)[number], number>> = {};
      const dropped: SetAside[] = [];
      for (const { name, column } of variables) {
        const value = orSetAside(() => checked(name, file.number(line, column), file.text(line, 'unit') || usualUnit));
        if (value instanceof SetAside) dropped.push(value);
        else if (value !== null) found[name] = value;
      }
      const { pm25, ...weather } = found;
      const rows: Reading['rows'][number][] = [];
      const origin = { station_id: station, ...issued };
      if (pm25 !== undefined && issued) rows.push({ table: airForecastsBronze, values: { ...origin, pm25 } });
      if (pm25 !== undefined && !issued) {
        const values = { ...origin, ...place, parameter: 'pm25', value: pm25, unit: MICROGRAMS };
        rows.push({ table: measurementsBronze, values });
      }
      if (Object.keys(weather).length > 0) {
        rows.push({ table: issued ? weatherForecastsBronze : weatherBronze, values: { ...origin, ...weather } });
      }
      if (rows.length === 0) throw dropped[0] ?? new SetAside('missing', 'the row has no value');
      // Two lines for one hour that fill different columns complete each other.
      return { series: `${series} ${Object.keys(found)}`, instant, isForecast, rows, dropped };
    };
  },
};

function checked(name: (typeof VARIABLES)[number], value: number | null, pm25Unit: string): number | null {
  if (value === null) return null;
  if (name === 'pm25') return concentration(name, value, pm25Unit).value;
  const [least, most] = WEATHER_LIMITS[name];
  if (value >= least && value <= most) return value;
  throw new SetAside('out_of_range', `${name} is ${value}, outside ${least} to ${most}; check its unit`);
}
