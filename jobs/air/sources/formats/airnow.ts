import { AisError } from '../../../../support/errors.ts';
import { HOUR_MS } from '../../../../support/time.ts';
import { measurementsBronze } from '../../../../tables/air-quality.ts';
import { orSetAside, SetAside } from '../../../framework/bronze/set-aside.ts';
import { type Line, plainName } from '../../../framework/import/csv/sheet.ts';
import type { FileFormat, OpenFile } from '../../../framework/import/format.ts';
import { concentration } from '../concentration.ts';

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
    const stampedLate = linesStampedAnHourLate(file);
    const [first] = file.lines;
    if (first && !file.placeConfirmed) checkSite(file, file.text(first, 'site'));
    return (line) => {
      const site = file.text(line, 'site');
      const named = file.text(line, 'parameter');
      const parameter = PARAMETERS[plainName(named.split('-')[0] ?? '')];
      if (typeof parameter !== 'string') throw new SetAside('not_a_pollutant', `the parameter is "${named}"`);
      if (!site) throw new SetAside('no_station', 'the site is empty');
      const duration = file.text(line, 'duration');
      if (duration && plainName(duration) !== '1hr') throw new SetAside('not_hourly', `the duration is ${duration}`);

      const series = `${site} ${parameter}`;
      const stamp = file.stamp(line, 'datelt');
      const end = file.instant({ ...stamp, wallTime: stamp.wallTime - (stampedLate.has(line) ? HOUR_MS : 0) }, series);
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
  },
};

/** The files have no coordinates, so only the site's name can show that one is for another city. */
function checkSite({ location }: OpenFile, site: string): void {
  const alike = (name: string): boolean =>
    name !== '' && (plainName(site).includes(name) || name.includes(plainName(site)));
  if (alike(plainName(location.id)) || alike(plainName(location.name))) return;
  throw new AisError(`its site is "${site}" and the location is ${location.name}; name the right one with --location`);
}

/** On the Sunday when US clocks go forward, the files of every country run 01:00, 03:00, 03:00. The first is 02:00. */
function linesStampedAnHourLate(file: OpenFile): Set<Line> {
  const wallTime = (line: Line | undefined): number => {
    const stamp = line && orSetAside(() => file.stamp(line, 'datelt'));
    return stamp && !(stamp instanceof SetAside) ? stamp.wallTime : Number.NaN;
  };
  const late = file.lines.filter((line, index) => {
    const next = file.lines[index + 1];
    if (!next || file.text(line, 'datelt') !== file.text(next, 'datelt') || line.text === next.text) return false;
    const time = new Date(wallTime(line));
    const isTheSunday = time.getUTCMonth() === 2 && time.getUTCDay() === 0 && Math.ceil(time.getUTCDate() / 7) === 2;
    return isTheSunday && time.getUTCHours() === 3 && wallTime(file.lines[index - 1]) !== time.getTime() - HOUR_MS;
  });
  return new Set(late);
}
