// What a location's current forecast means for its warnings.

import type { Config } from '../../../config/schema.ts';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { addHours, minutesSince, startOfHour } from '../../../support/time.ts';
import { methodNamed } from '../../../tables/aqi-bands.ts';
import type { currentCurves, hourlyPredictions } from '../../../tables/curves.ts';
import type { Target } from '../target.ts';
import type { Observation, Rules } from './episode.ts';

export type Point = Row<typeof hourlyPredictions>;

export interface Assessment {
  readonly target: Target;
  readonly rules: Rules;
  /** Any point of the forecast, for what they all share. */
  readonly forecast: Point;
  /** The hours with an alert that are still ahead, in order. */
  readonly alerts: readonly Point[];
  readonly observation: Observation;
}

export function timeOf({ base_hour, horizon_hour }: Point): Date {
  return addHours(base_hour, horizon_hour);
}

/** `curve` is the location's rows of the current curves. Nothing when it has no forecast. */
export function assess(
  config: Config,
  target: Target,
  curve: readonly Row<typeof currentCurves>[],
  now: Date,
): Assessment | undefined {
  const points = curve.filter(({ horizon_hour }) => horizon_hour > 0).sort((a, b) => a.horizon_hour - b.horizon_hour);
  const [forecast] = points;
  if (!forecast) return undefined;
  const rules = {
    method: target.location.aqi_method ?? methodNamed(config.aqi.method),
    quietHours: config.alerts.quiet_hours,
    staleMinutes: config.checks.prediction_max_minutes,
    remindsDaily: config.alerts.daily_reminder,
  };
  const allAlerts = points.filter(({ alert, horizon_hour }) => alert && horizon_hour <= config.alerts.horizon_hours);
  const alerts = allAlerts.filter((point) => timeOf(point) >= startOfHour(now));
  const observation = {
    hour: forecast.base_hour,
    hasAlert: allAlerts.length > 0,
    peak: alerts.length > 0 ? Math.max(...alerts.map(({ pm25 }) => Number(pm25))) : undefined,
    isStale: minutesSince(forecast.base_hour, now) > rules.staleMinutes,
    isDoubted: curve.some(({ doubted_pm25 }) => doubted_pm25),
  };
  return { target, rules, forecast, alerts, observation };
}
