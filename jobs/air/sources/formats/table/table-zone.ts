import { memoize } from '../../../../../support/memoize.ts';
import { HOUR_MS } from '../../../../../support/time.ts';
import { SetAside } from '../../../../framework/bronze/set-aside.ts';
import type { Cells, Line } from '../../../../framework/import/csv/sheet.ts';
import type { Stamp } from '../../../../framework/import/csv/stamps.ts';
import type { OpenFile } from '../../../../framework/import/format.ts';
import { fixedZone, type Zone, zoneNamed, zoneNamesIn } from '../../../../framework/import/zones.ts';
import { type Column, type Header, shown } from './header.ts';
import { zonesInTitles } from './titles.ts';
import { wholeName } from './words.ts';

export interface TableZone {
  /** The zone of a stamp without an offset. */
  of(line: Line, stamp: Stamp): Zone;
  readonly description: string;
}

const ZONE_COLUMN = wholeName('time zone( name| id)?|tz( name| id)?|(utc|gmt|tz|time zone) offset( seconds| hours)?');

/** What the file says beats `--timezone`, except for a name such as CET, which people also use for summer time. */
export function tableZone(file: OpenFile, header: Header, timeColumns: readonly Column[], unitRow: Cells): TableZone {
  const { location, flags } = file;
  const resolve = memoize((name: string): Zone => {
    const zone = zoneNamed(name, location);
    if (flags.timezone && (!zone || /^(?!utc|gmt)[a-z ]{2,}$/i.test(name))) return file.zone;
    if (zone) return zone;
    throw header.refusal(`its time zone "${name}" is unknown or has several meanings`, 'name it with --timezone');
  });
  const stated = (names: readonly string[], where: string): [Zone, string] | undefined => {
    const [zone, ...others] = names.map(resolve);
    if (!zone) return undefined;
    if (others.every(({ name }) => name === zone.name)) return [zone, where];
    if (flags.timezone) return undefined;
    throw header.refusal(
      `${where} names the time zones ${[...new Set(names)].join(' and ')}`,
      'choose with --timezone',
    );
  };
  const headerText = timeColumns.map(({ name, index }) => `${name} ${unitRow[index] ?? ''}`).join(' ');
  const byHeader = stated(zonesInHeader(headerText), 'the header');
  const column = header.take('timezone', ZONE_COLUMN);
  const byTitle = (): [Zone, string] | undefined =>
    /local/i.test(headerText)
      ? undefined
      : stated(zonesInTitles([...file.firstPreamble, ...file.preamble]), 'the title');
  const { producer } = header;
  const byProducer: [Zone, string] | undefined =
    producer?.zone && !flags.timezone ? [resolve(producer.zone), `${producer.title}'s rule`] : undefined;
  const [zone, why] = byHeader ??
    byTitle() ??
    byProducer ?? [file.zone, flags.timezone ? '--timezone' : 'the location'];

  const byRow = byHeader ? undefined : column;
  const inCell = memoize((cell: string) => offsetIn(cell) ?? resolve(cell));
  return {
    description: byRow ? `in the zone of ${shown(byRow)}` : `in ${zone.name} (by ${why})`,
    of({ cells }, { zoneName }) {
      if (zoneName) return resolve(zoneName);
      const cell = byRow && cells[byRow.index];
      return cell ? inCell(cell) : zone;
    },
  };
}

/** A header runs its words together, as in `datetimeUTC` and `time_gmt`. */
function zonesInHeader(text: string): string[] {
  return zoneNamesIn(text.replace(/(?<![/\w]*\/\w*)_|(?<=[a-z])(?=utc|gmt)|(?<=utc|gmt)(?=[a-z])/gi, ' '));
}

/** A number is hours, or seconds where it is too large for that. */
function offsetIn(cell: string): Zone | undefined {
  if (!/^(-?\d\d?(\.\d+)?|-?[1-9]\d{1,2}00)$/.test(cell)) return undefined;
  const offsetMs = Number(cell) * (Math.abs(Number(cell)) <= 14 ? HOUR_MS : 1000);
  if (offsetMs % (HOUR_MS / 4) !== 0) throw new SetAside('unreadable_time', `"${cell}" is not an offset from UTC`);
  return fixedZone(offsetMs);
}
