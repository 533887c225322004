import { AisError } from '../../../../support/errors.ts';
import { HOUR_MS } from '../../../../support/time.ts';
import { measurementsBronze } from '../../../../tables/air-quality.ts';
import { SetAside } from '../../../framework/bronze/set-aside.ts';
import { plainName } from '../../../framework/import/csv/sheet.ts';
import type { FileFormat, LineReader, OpenFile } from '../../../framework/import/format.ts';
import { concentration } from '../concentration.ts';
import { withSpringForwardFix } from './spring-forward.ts';

const HEADER =
  'Site,Parameter,Date (LT),Year,Month,Day,Hour,NowCast Conc.,AQI,AQI Category,Raw Conc.,Conc. Unit,Duration,QC Name'.split(
    ',',
  );
const NEEDED = ['site', 'parameter', 'datelt', 'rawconc', 'concunit', 'qcname'];
const PARAMETERS: Readonly<Record<string, string>> = { pm25: 'pm25', pm10: 'pm10', ozone: 'o3', o3: 'o3' };

/** The history files of US embassies and consulates. A stamp is local time, at the end of its hour. */
export const airNow: FileFormat = {
  source: 'airnow',
  title: 'AirNow',
  timeColumn: 'datelt',
  recognise(cells) {
    const names = cells.map(plainName);
    if (NEEDED.every((name) => names.includes(name))) return { header: cells };
    const isRow = cells.length === HEADER.length && names[1]?.startsWith('pm') && names[12] === '1hr';
    return isRow ? { header: HEADER, headerless: true } : undefined;
  },
  open(file) {
    const stampOf = withSpringForwardFix((line) => file.stamp(line, 'datelt'));
    const [first] = file.sample;
    if (first && !file.flags.location && !file.flags.timezone) checkSite(file, file.text(first, 'site'));
    const read: LineReader = (line, next) => {
      const stamp = stampOf(line, next);
      const site = file.text(line, 'site');
      const named = file.text(line, 'parameter');
      const parameter = PARAMETERS[plainName(named.split('-')[0] ?? '')];
      if (typeof parameter !== 'string') throw new SetAside('not_a_pollutant', `the parameter is "${named}"`);
      if (!site) throw new SetAside('no_station', 'the site is empty');
      const duration = file.text(line, 'duration');
      if (duration && plainName(duration) !== '1hr') throw new SetAside('not_hourly', `the duration is ${duration}`);

      const series = `${site} ${parameter}`;
      const end = file.instant(stamp, series);
      const quality = file.text(line, 'qcname');
      if (plainName(quality) !== 'valid') {
        throw new SetAside(
          plainName(quality) === 'missing' ? 'missing' : 'failed_quality_control',
          `QC Name is "${quality}"`,
        );
      }
      const amount = concentration(parameter, file.number(line, 'rawconc'), file.text(line, 'concunit'));
      const values = { station_id: plainName(site) || site, station_name: site, parameter, ...amount };
      return { series, instant: end - HOUR_MS, rows: [{ table: measurementsBronze, values }] };
    };
    const time = `time is "Date (LT)", in ${file.zone.name}, ending its hour`;
    return { parts: [read], description: `${time}; pm25 is "Raw Conc." where "QC Name" is Valid; station is "Site"` };
  },
};

/** The files have no coordinates, so only the site's name can show that one is for another city. */
function checkSite({ location }: OpenFile, site: string): void {
  const alike = (name: string): boolean =>
    name !== '' && (plainName(site).includes(name) || name.includes(plainName(site)));
  if (alike(plainName(location.id)) || alike(plainName(location.name))) return;
  throw new AisError(`its site is "${site}" and the location is ${location.name}; name the right one with --location`);
}
