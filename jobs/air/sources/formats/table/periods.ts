import { AisError } from '../../../../../support/errors.ts';
import { CLOCK_SKEW_MINUTES, DAY_MS, HOUR_MS, MINUTE_MS } from '../../../../../support/time.ts';
import { readable, SetAside } from '../../../../framework/bronze/set-aside.ts';
import { Cadence } from '../../../../framework/import/cadence.ts';
import type { Cells, Line } from '../../../../framework/import/csv/sheet.ts';
import { type Stamp, stampInAnyOrder } from '../../../../framework/import/csv/stamps.ts';
import type { OpenFile } from '../../../../framework/import/format.ts';
import { withSpringForwardFix } from '../spring-forward.ts';
import { type Column, type Header, shown } from './header.ts';
import { atHour, stampOf } from './stamp-of.ts';
import { tableZone } from './table-zone.ts';
import type { TimeColumns } from './time-columns.ts';
import { sideInTitles } from './titles.ts';
import { wholeName } from './words.ts';

export interface Period {
  readonly instant: number;
  readonly spanMs: number;
}

/** Tells when a table's readings start and how long they last. */
export interface Periods {
  /** With `hour`, that of one of a day's columns. */
  stamp(line: Line, next: Line | undefined, hour: number | undefined): Stamp;
  period(line: Line, stamp: Stamp, series: string): Period;
  /** The instant of another time in the row. */
  instantIn(line: Line, column: Column, series: string): number;
  readonly description: string;
}

export interface TimeLayout {
  readonly time: TimeColumns;
  readonly end?: TimeColumns;
  /** Those of the columns of a table that has a row a day. */
  readonly hours: readonly number[];
  readonly unitRow: Cells;
  seriesOf(line: Line): string;
}

const SKEW_MS = CLOCK_SKEW_MINUTES * MINUTE_MS;
const DURATION = wholeName('(sample )?duration|averaging (time|period)( value)?|avg period|agg type');
const OVER_AN_HOUR = /day|daily|week|month|year|annual|(?<![\d.])([2-9]|\d\d+)(\.0+)?[ -]?h/i;

const pastTheHour = ({ wallTime }: Stamp): number => wallTime - Math.floor(wallTime / HOUR_MS) * HOUR_MS;

export function periodsOf(file: OpenFile, header: Header, layout: TimeLayout): Periods {
  const { time, end, hours } = layout;
  const columns = [...time.date, ...time.clock];
  const duration = header.take(undefined, DURATION);
  const plainStamp = stampOf(file, time);
  const lineStamp = header.producer?.repeatsSpringHour ? withSpringForwardFix(plainStamp) : plainStamp;
  const endStamp = end && stampOf(file, end);
  // Another column with the same times may be the one that names their zone.
  const isTwin = ({ index, words }: Column): boolean =>
    /date|time/.test(words) &&
    readable(
      file.sample,
      (line) => plainStamp(line).wallTime === stampInAnyOrder(line.cells[index] ?? '')?.wallTime,
    ).every(Boolean);
  const zone = tableZone(file, header, [...columns, ...header.free.filter(isTwin)], layout.unitRow);
  const sampled = readable(file.sample, (line) => ({ stamp: plainStamp(line), series: layout.seriesOf(line) }));
  const stamps = sampled.map(({ stamp }) => stamp);
  const beats = sampled.map(({ stamp, series }) => ({ series, time: stamp.wallTime - (stamp.offsetMs ?? 0) }));
  const cadence = new Cadence(hours.length > 0 ? [] : beats);
  if (hours.length === 0 && isDaily(stamps, cadence)) {
    throw header.refusal(
      'its times are dates without an hour',
      'export hourly values, or name the hour with --column time=DATE --column time=HOUR',
    );
  }
  const [side, why] = sideOf(file, header, layout, stamps);
  // A file of nothing but 00:59, 01:59 and so on gives each hour's last minute; among whole hours, the clock ran early.
  const snaps = side === 'end' || stamps.some((stamp) => pastTheHour(stamp) < HOUR_MS - SKEW_MS);
  const instantOf = (line: Line, stamp: Stamp, series: string): number =>
    stamp.offsetMs === undefined ? file.instant(stamp, series, zone.of(line, stamp)) : stamp.wallTime - stamp.offsetMs;

  const spanUntil = (line: Line, start: Stamp, until: Stamp): number => {
    const written = until.wallTime - (until.offsetMs ?? 0) - (start.wallTime - (start.offsetMs ?? 0));
    // An end without its own date may be the next day's.
    const spanMs = written < 0 ? written + DAY_MS : written;
    if (spanMs <= HOUR_MS + SKEW_MS) return spanMs > 0 && spanMs < HOUR_MS - SKEW_MS ? spanMs : HOUR_MS;
    const skipsAnHour = spanMs <= 2 * HOUR_MS && zone.of(line, start).instants(until.wallTime - HOUR_MS).length === 0;
    if (skipsAnHour) return spanMs - HOUR_MS;
    throw new SetAside('not_hourly', `its period is ${Math.round(spanMs / HOUR_MS)} hours; export hourly values`);
  };

  const where =
    stamps.length > 0 && stamps.every(({ offsetMs }) => offsetMs !== undefined)
      ? 'with its own offset'
      : zone.description;
  const averaged =
    cadence.gapMs <= 45 * MINUTE_MS ? `, every ${Math.round(cadence.gapMs / 6000) / 10} minutes and averaged` : '';
  const named = `${columns.map(shown).join(', ')}${hours.length > 0 ? ' and a column an hour' : ''}`;
  return {
    description: `time is ${named}, ${where}, ${side}ing its ${averaged ? 'reading' : 'hour'} (${why})${averaged}`,
    instantIn: (line, { index }, series) => instantOf(line, file.stampIn(line.cells[index] ?? ''), series),
    stamp(line, next, hour) {
      const stamp = hour === undefined ? lineStamp(line, next) : atHour(plainStamp(line), hour);
      if (!stamp.endsDay || why !== ASSUMED) return stamp;
      throw new AisError(`line ${line.number} has 24:00, so its stamps seem to end their hour; add --hour-ending`);
    },
    period(line, stamp, series) {
      const lasts = duration && `${line.cells[duration.index]}${duration.words.endsWith('value') ? ' hours' : ''}`;
      if (lasts && OVER_AN_HOUR.test(lasts)) throw new SetAside('not_hourly', `the duration is ${lasts}`);
      const instant = instantOf(line, stamp, series);
      const spanMs = endStamp ? spanUntil(line, stamp, endStamp(line)) : cadence.spanOf(series, instant);
      const early = HOUR_MS - pastTheHour(stamp);
      const snapped = snaps && spanMs === HOUR_MS && early <= SKEW_MS ? instant + early : instant;
      return { instant: side === 'end' ? snapped - spanMs : snapped, spanMs };
    },
  };
}

const ASSUMED = 'assumed; else add --hour-ending';

/** Whether stamps start or end their reading, and what says so. */
function sideOf(
  file: OpenFile,
  header: Header,
  { time, end, hours }: TimeLayout,
  stamps: readonly Stamp[],
): ['start' | 'end', string] {
  if (end) return ['start', `until ${[...end.date, ...end.clock].map(shown).join(', ')}`];
  if (time.side) return [time.side, 'by the header'];
  if (file.flags.hourEnding) return ['end', 'by --hour-ending'];
  const titled = sideInTitles([...file.firstPreamble, ...file.preamble]);
  if (titled) return [titled, 'by the title'];
  const { hourEnding, title } = header.producer ?? {};
  if (hourEnding !== undefined) return [hourEnding ? 'end' : 'start', `by ${title}'s rule`];
  return hours.includes(24) || stamps.some(({ endsDay }) => endsDay)
    ? ['end', 'since it counts to 24']
    : ['start', ASSUMED];
}

/** Daily values may be stamped midnight. */
function isDaily(stamps: readonly Stamp[], { gapMs }: Cadence): boolean {
  if (stamps.length === 0 || stamps.some(({ wallTime }) => wallTime % DAY_MS !== 0)) return false;
  const days = new Set(stamps.map(({ wallTime }) => wallTime)).size;
  return !stamps.some(({ hasClock }) => hasClock) || (days >= 7 && gapMs >= DAY_MS - HOUR_MS);
}
