import { measurementsBronze } from '../../../../tables/air-quality.ts';
import { readable, SetAside } from '../../../framework/bronze/set-aside.ts';
import { Cadence, type ReadingTime } from '../../../framework/import/cadence.ts';
import { type Line, plainName } from '../../../framework/import/csv/sheet.ts';
import { type FileFormat, type LineReader, position, stationId } from '../../../framework/import/format.ts';
import { concentration } from '../concentration.ts';

const NEEDED = ['locationid', 'parameter', 'value', 'unit', 'datetimeutc'];
const POLLUTANTS = new Set(['pm1', 'pm25', 'pm10', 'o3', 'no', 'no2', 'nox', 'so2', 'co', 'bc']);

/** A download from OpenAQ Explorer. Its `location_id` is a station, and `datetimeUtc` ends a reading. */
export const openAqExplorer: FileFormat = {
  source: 'openaq',
  title: 'OpenAQ Explorer',
  timeColumn: 'datetimeutc',
  recognise: (cells) => (NEEDED.every((name) => cells.map(plainName).includes(name)) ? { header: cells } : undefined),
  open(file) {
    const readingTimeOf = (line: Line): ReadingTime => {
      const { wallTime, offsetMs = 0 } = file.stamp(line, 'datetimeutc');
      const series = `${stationId(file.text(line, 'locationid'))} ${plainName(file.text(line, 'parameter'))}`;
      return { series, time: wallTime - offsetMs };
    };
    const cadence = new Cadence(readable(file.sample, readingTimeOf));
    const read: LineReader = (line) => {
      const { series, time } = readingTimeOf(line);
      const spanMs = cadence.spanOf(series, time);
      const station = stationId(file.text(line, 'locationid'));
      const parameter = plainName(file.text(line, 'parameter'));
      if (!station) throw new SetAside('no_station', 'location_id is empty');
      if (!POLLUTANTS.has(parameter)) throw new SetAside('not_a_pollutant', `the parameter is "${parameter}"`);
      const values = {
        station_id: station,
        station_name: file.text(line, 'locationname') || null,
        parameter,
        ...position(file, line),
        ...concentration(parameter, file.number(line, 'value'), file.text(line, 'unit')),
      };
      return { series, instant: time - spanMs, spanMs, rows: [{ table: measurementsBronze, values }] };
    };
    const description =
      'time is "datetimeUtc", in UTC, ending its reading; "value" is by "parameter"; station is "location_id"';
    return { parts: [read], description };
  },
};
