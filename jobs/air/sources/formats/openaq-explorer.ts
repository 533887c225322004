import { HOUR_MS } from '../../../../support/time.ts';
import { measurementsBronze } from '../../../../tables/air-quality.ts';
import { SetAside } from '../../../framework/bronze/set-aside.ts';
import { plainName } from '../../../framework/import/csv/sheet.ts';
import { type FileFormat, position, stationId } from '../../../framework/import/format.ts';
import { concentration } from '../concentration.ts';

const NEEDED = ['locationid', 'parameter', 'value', 'unit', 'datetimeutc'];
const POLLUTANTS = new Set(['pm1', 'pm25', 'pm10', 'o3', 'no', 'no2', 'nox', 'so2', 'co', 'bc']);

/** A download from OpenAQ Explorer. Its `location_id` is a station, and `datetimeUtc` is the end of the hour. */
export const openAqExplorer: FileFormat = {
  source: 'openaq',
  title: 'OpenAQ Explorer',
  timeColumn: 'datetimeutc',
  recognise: (cells) => (NEEDED.every((name) => cells.map(plainName).includes(name)) ? { header: cells } : undefined),
  open: (file) => (line) => {
    const station = stationId(file.text(line, 'locationid'));
    const parameter = plainName(file.text(line, 'parameter'));
    if (!station) throw new SetAside('no_station', 'location_id is empty');
    if (!POLLUTANTS.has(parameter)) throw new SetAside('not_a_pollutant', `the parameter is "${parameter}"`);
    const { wallTime, offsetMs = 0 } = file.stamp(line, 'datetimeutc');
    const values = {
      station_id: station,
      station_name: file.text(line, 'locationname') || null,
      parameter,
      ...position(file, line),
      ...concentration(parameter, file.number(line, 'value'), file.text(line, 'unit')),
    };
    return {
      series: `${station} ${parameter}`,
      instant: wallTime - offsetMs - HOUR_MS,
      rows: [{ table: measurementsBronze, values }],
    };
  },
};
