// The life of an episode, as a pure state machine: each forecast moves it one step, and may call for one message.

import { HOUR_MS } from '../../../support/time.ts';
import { type AqiMethod, levelOf, pm25Index } from '../../../tables/aqi-bands.ts';

/** A peak is remembered this long. It spans two daily cycles, so neither a night's smog nor a wavering forecast is news. */
const MEMORY_HOURS = 48;
const REMINDER_HOURS = 24;

/** What one forecast says. */
export interface Observation {
  /** Its base hour. */
  readonly hour: Date;
  /** Whether any hour within the horizon has an alert, also one that has passed. */
  readonly hasAlert: boolean;
  /** The highest PM2.5 of the hours with an alert that are still ahead. */
  readonly peak: number | undefined;
  readonly isStale: boolean;
  /** A newer high reading is held back as doubtful, so the forecast may be too low. */
  readonly isDoubted: boolean;
}

export interface Rules {
  readonly method: AqiMethod;
  readonly quietHours: number;
  /** The age from which a forecast is stale. */
  readonly staleMinutes: number;
  readonly remindsDaily: boolean;
}

/** What an episode keeps of its forecasts. */
export interface EpisodeState {
  /** The base hour of the latest that counted. */
  readonly hour: Date;
  /** How many in a row had no alert. */
  readonly quietHours: number;
  /** Those foreseen since the latest warning, by base hour. */
  readonly peaks: readonly { readonly hour: Date; readonly pm25: number }[];
}

export interface Episode {
  /** The base hour of its first warning, which names it. */
  readonly start: Date;
  readonly isOpen: boolean;
  /** The base hour of its latest warning. */
  readonly warnedHour: Date;
  /** That warning has not reached the receiver, and no longer will. */
  readonly isMissed: boolean;
  readonly state: EpisodeState;
}

/** Why an open episode is warned of again. */
export type Reason = 'worse' | 'missed' | 'reminder';

export type Notice = 'new' | Reason | 'called_off';

export interface Transition {
  readonly state: EpisodeState;
  /** The message to send. */
  readonly notice?: Notice;
}

/** `episode` is the location's latest. Returns nothing when the forecast changes nothing. */
export function advance(episode: Episode | undefined, seen: Observation, rules: Rules): Transition | undefined {
  if (episode && seen.hour < episode.state.hour) return undefined;
  if (seen.peak !== undefined) return withBadAirAhead(episode, seen.hour, seen.peak, rules);
  return episode?.isOpen ? withoutBadAirAhead(episode.state, seen, rules) : undefined;
}

function withBadAirAhead(episode: Episode | undefined, hour: Date, pm25: number, rules: Rules): Transition | undefined {
  // Later forecasts are compared with what the receiver heard last.
  const warn = (notice: Notice): Transition => ({ notice, state: { hour, quietHours: 0, peaks: [{ hour, pm25 }] } });
  if (!episode) return warn('new');

  const recent = episode.state.peaks.filter((peak) => isRemembered(peak.hour, hour, rules));
  // An open episode without a recent peak has lapsed: its data stopped, so it could not be called off.
  if (!episode.isOpen || recent.length === 0) return hour > episode.start ? warn('new') : undefined;

  const category = categoryOf(pm25, rules.method);
  if (episode.isMissed) return warn('missed');
  if (recent.every((peak) => categoryOf(peak.pm25, rules.method) < category)) return warn('worse');
  if (rules.remindsDaily && hoursBetween(episode.warnedHour, hour) >= REMINDER_HOURS) return warn('reminder');
  // An older peak that is no higher can decide nothing any more.
  const higher = recent.filter((peak) => peak.pm25 > pm25);
  return { state: { hour, quietHours: 0, peaks: [...higher, { hour, pm25 }] } };
}

function withoutBadAirAhead(state: EpisodeState, seen: Observation, rules: Rules): Transition | undefined {
  const { hour } = seen;
  if (seen.hasAlert || seen.isDoubted) return { state: { ...state, hour, quietHours: 0 } };
  const hoursLater = hoursBetween(state.hour, hour);
  if (seen.isStale || hoursLater === 0) return undefined;

  const isAfterGap = 60 * (hoursLater - 1) >= rules.staleMinutes;
  const next = { ...state, hour, quietHours: isAfterGap ? 1 : state.quietHours + 1 };
  return next.quietHours >= rules.quietHours ? { state: next, notice: 'called_off' } : { state: next };
}

/** Whether an alert at one base hour still holds its episode together at a later one. */
export function isRemembered(alertHour: Date, hour: Date, { quietHours }: Rules): boolean {
  return hoursBetween(alertHour, hour) <= Math.max(MEMORY_HOURS, quietHours);
}

export function categoryOf(pm25: number, method: AqiMethod): number {
  return levelOf(pm25Index(pm25, method));
}

function hoursBetween(from: Date, to: Date): number {
  return (to.getTime() - from.getTime()) / HOUR_MS;
}
