// The conditions by which a PM2.5 reading is flagged, as SQL over the relations of the station job.
import { notNegative } from '../../framework/table-job/exact.ts';
import { lag, latestWhere, overLast } from '../../framework/table-job/hours.ts';

/** Added to readings before their ratio is taken, which forgives clean air. */
export const OFFSET = 5;
export const MIN_COVERAGE_PCT = 50;
/** A reading follows the one before it across a gap of up to this many hours. */
export const FOLLOWS_HOURS = 6;
/** Noise takes a reading below zero only if the air was last this clean. Elsewhere -1 is a code for "missing". */
const CLEAN_PM25 = 10;
/**
 * Equal values for `hours` are a stuck sensor. A working one can rest at its floor for `hoursAtFloor`, and for longer if that
 * is where a `usualShare` of its changes started in the last `usualHours`.
 */
const STUCK = { hours: 6, floor: 5, hoursAtFloor: 48, usualShare: 0.2, usualHours: 14 * 24 };
/**
 * One of enough stations is this many times above or below their median, and stands alone: it is `apart` times from
 * the nearest, while the others lie within that of each other. When a front crosses a city they do not.
 */
const DISAGREEMENT = { stations: 3, factor: 3, apart: 2.5, grossFactor: 20 };
/**
 * A leap is a reading of `from` or more that is `factor` times its station's own lowest, or any of `alwaysFrom` or more.
 * One that repeats is held against `hours`, which outlast `STUCK.hours`, so that the top of a range is flagged throughout.
 */
const LEAP = { hours: STUCK.hours + 1, from: 500, factor: 10, alwaysFrom: 950, sharedWithin: 3 };
/** From one reading to the next, air changes by at least this share, and rises by at most this factor. */
const STEP = { least: 0.002, most: 4 };
/** Many sensors report a value in this range when they fail. */
const CEILING = { from: 985, to: 1000 };
/** A station counts as late for `hours`, and then as gone. One that reports alone is doubted for `hoursAlone` after its leap. */
export const LATE = { hours: 24, hoursAlone: 3 };
/** A sensor that keeps disagreeing is wrong in between too. */
const ERRATIC = { hours: 72, disagreements: 6 };

export const LOOK_BACK_HOURS = ERRATIC.hours + STUCK.usualHours + FOLLOWS_HOURS;

export const STATION = 'location_id, station_id';
const recent = (hours: number): string => overLast(hours, STATION);
export const lifted = (value: string): string => `(${value} + ${OFFSET})`;

const exceeds = (value: string, factor: number, other: string): string =>
  `${lifted(notNegative(value))} > ${factor} * ${lifted(notNegative(other))}`;
const unchanged = (hours: number): string => `${latestWhere('value', 'NOT is_unchanged', hours - 1, STATION)} IS NULL`;
const changes = (condition: string): string =>
  `count(CASE WHEN value <> previous AND ${condition} THEN 1 END) ${recent(STUCK.usualHours)}`;

const latest = (condition: string, hours: number): string => latestWhere('value', condition, hours, STATION);
const isCeiling = (value: string): string => `${value} BETWEEN ${CEILING.from} AND ${CEILING.to}`;

/** The station's readings of the last few hours. A lag costs a tenth of an aggregate over a window. */
const lastReadings = (hours: number): string[] =>
  [...Array(hours).keys()].map(
    (rows) =>
      `CASE WHEN ${lag('epoch_hour', rows, STATION)} > epoch_hour - ${hours} THEN ${lag('value', rows, STATION)} END`,
  );
const lowestOfLast = (hours: number): string =>
  `least(${lastReadings(hours).map((value) => `CASE WHEN ${value} >= 0 THEN ${value} END`)})`;

export const recentLowest = lowestOfLast(LEAP.hours);

/** The latest reading that moved on from the one before it, as air does and a ceiling does not. */
export const lastMoved = latest(
  `abs(value - previous) > ${STEP.least} * value AND NOT ${exceeds('value', STEP.most, 'previous')}
    AND NOT (${isCeiling('value')} OR ${isCeiling('previous')})`,
  LEAP.hours,
);

export const isCode = `value < 0 AND coalesce(${recentLowest}, ${latest('value >= 0', STUCK.usualHours)}) > ${CLEAN_PM25}`;

/** The station's own extremes of the last few hours, from before any leap. */
export const ownRange = `${lowestOfLast(LATE.hoursAlone + 1)} AS own_lowest, greatest(${lastReadings(LATE.hoursAlone + 1)}) AS own_highest`;

export const isStuck = `(value NOT BETWEEN 0 AND ${STUCK.floor} AND ${unchanged(STUCK.hours)})
  OR (${unchanged(STUCK.hoursAtFloor)} AND ${changes(`previous <= ${STUCK.floor}`)} <= ${STUCK.usualShare} * ${changes('TRUE')})`;

const { factor, apart, grossFactor } = DISAGREEMENT;

/** Every rule below holds only for such a reading, and most are not. */
export const standsOut = `value >= ${LEAP.from} OR covered_hour < epoch_hour
  OR ${exceeds('value', factor, 'usual')} OR ${exceeds('usual', factor, 'value')}`;

export const disagrees = `stations >= ${DISAGREEMENT.stations} AND (
  ${exceeds('value', grossFactor, 'usual')}
  OR (${exceeds('value', factor, 'usual')} AND ${exceeds('value', apart, 'second_highest')} AND NOT ${exceeds('second_highest', apart, 'lowest')})
  OR (${exceeds('usual', factor, 'value')} AND ${exceeds('second_lowest', apart, 'value')} AND NOT ${exceeds('highest', apart, 'second_lowest')}))`;

/** A leap that neither the station's own last hours nor another station bears out. */
export const isSpike = `(value >= ${LEAP.alwaysFrom} OR (value >= ${LEAP.from} AND ${exceeds('value', LEAP.factor, '(CASE WHEN value = previous THEN recent_lowest ELSE own_lowest END)')}))
  AND coalesce(${exceeds('value', STEP.most, 'last_moved')}, TRUE)
  AND coalesce(${exceeds('value', LEAP.sharedWithin, 'second_highest')}, TRUE)`;

/** Enough stations report to judge one of them, and over half of those that lately did. */
export const isWellCovered = `stations >= ${DISAGREEMENT.stations}
  AND 2 * stations > max(stations) ${overLast(LATE.hours, 'location_id, data_kind')}`;

/** While most stations are late, one that has left the last well-covered hour far behind, and that no other follows. */
export const isUnconfirmed = `covered_hour < epoch_hour AND (
  (${exceeds('value', factor, 'covered_usual')} AND ${exceeds('value', apart, 'coalesce(second_highest, own_lowest)')})
  OR (${exceeds('covered_usual', factor, 'value')} AND ${exceeds('coalesce(second_lowest, own_highest)', apart, 'value')}))`;

const ofDisagreements = `${STATION}, disagrees`;
const erraticUntil = `${lag('epoch_hour', ERRATIC.disagreements - 1, ofDisagreements)} + ${ERRATIC.hours - 1}`;

/** The last hour that a reading casts doubt on: its own, unless it is one disagreement too many. The next one takes over from it. */
export const lastDoubtedHour = `CASE WHEN disagrees AND ${erraticUntil} > epoch_hour
  THEN least(${erraticUntil}, lead(epoch_hour) OVER (PARTITION BY ${ofDisagreements} ORDER BY epoch_hour) - 1) ELSE epoch_hour END`;
