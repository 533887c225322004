import { alertLevelOf, type Location } from '../config/location.ts';
import type { Config } from '../config/schema.ts';
import { addHours, HOUR_MS, isoSeconds } from '../support/time.ts';
import { type AqiMethod, CATEGORIES, levelOf, methodNamed, pm25Index } from '../tables/aqi-bands.ts';
import { EFFECTS, type Effect } from '../tables/curves.ts';
import { HORIZONS } from '../tables/horizons.ts';
import { reliabilityOf } from './bodies.ts';
import type { CurveRow, ForecastStore, Prediction } from './forecast-store.ts';
import type { HourlyBody } from './schemas.ts';

/** A curve is committed after its prediction, so for a moment it is that of the run before. An older one was left by a downgrade. */
const MOST_LAG_HOURS = 3;
const OBSERVED_HOURS = 72;

type Hour = Pick<CurveRow, 'horizon_hour' | 'pm25'> & Partial<CurveRow>;

export function indexOf(pm25: number, method: AqiMethod): { aqi: number; category: string } {
  const aqi = pm25Index(pm25, method);
  return { aqi, category: CATEGORIES[method][levelOf(aqi)] as string };
}

/** Nothing for a location without a forecast. */
export function hourlyBody(store: ForecastStore, config: Config, location: Location): HourlyBody | undefined {
  const recent = store.recent(location.id);
  const latest = recent.at(-1);
  if (!latest) return undefined;
  const curve = store.curve(location.id);
  const base = curve.find(({ horizon_hour }) => horizon_hour === 0);
  const ofCurve = recent.find(
    ({ base_hour }) =>
      Number(base_hour) === Number(base?.base_hour) && base_hour >= addHours(latest.base_hour, -MOST_LAG_HOURS),
  );
  const row = ofCurve ?? latest;
  const head = ofCurve && base;
  const hours: readonly Hour[] = head ? curve : hoursOfPredictions(recent, latest);
  const method = location.aqi_method ?? methodNamed(config.aqi.method);
  const timeOf = (hour: Hour, from = row.base_hour): string => isoSeconds(addHours(from, hour.horizon_hour));
  const known = hours.filter((hour): hour is Hour & { pm25: number } => hour.pm25 !== null);
  return {
    location: location.id,
    base_hour: isoSeconds(row.base_hour),
    model_version: (head ?? row).model_version,
    baseline: (head ?? row).baseline,
    alert_pm25: head?.alert_pm25 ?? alertLevelOf(location),
    aqi_method: method,
    ...reliabilityOf(row, config, !store.outage),
    hours: known
      .filter(({ horizon_hour }) => horizon_hour > 0)
      .map((hour) => ({
        time: timeOf(hour),
        horizon_hour: hour.horizon_hour,
        pm25: hour.pm25,
        pm25_lower: hour.pm25_lower ?? null,
        pm25_upper: hour.pm25_upper ?? null,
        probability_alert: hour.probability_alert ?? null,
        alert: hour.alert ?? hour.pm25 >= alertLevelOf(location),
        ...indexOf(hour.pm25, method),
      })),
    observed: known
      .filter(({ horizon_hour }) => horizon_hour <= 0 && horizon_hour >= -OBSERVED_HOURS)
      .map((hour) => {
        const pm25 = Math.max(0, hour.pm25);
        return { time: timeOf(hour), pm25, ...indexOf(pm25, method) };
      }),
    drivers: head ? driversOf(head) : null,
    air_path: hours.flatMap(({ air_latitude: latitude = null, air_longitude: longitude = null, ...hour }) =>
      latitude === null || longitude === null || !row.trajectory_hour
        ? []
        : { time: timeOf(hour, row.trajectory_hour), latitude, longitude },
    ),
  };
}

/** For a forecast that was stored before there were curves. */
function hoursOfPredictions(recent: readonly Prediction[], latest: Prediction): Hour[] {
  const past = recent.map(({ base_hour, pm25_now }) => ({
    horizon_hour: (Number(base_hour) - Number(latest.base_hour)) / HOUR_MS,
    pm25: pm25_now,
  }));
  const ahead = HORIZONS.map((horizon) => ({
    horizon_hour: horizon,
    pm25: latest[`pm25_${horizon}h`],
    pm25_lower: latest[`pm25_${horizon}h_lower`],
    pm25_upper: latest[`pm25_${horizon}h_upper`],
  }));
  return [...past, ...ahead];
}

function driversOf(base: CurveRow): HourlyBody['drivers'] {
  if (base.usual_pm25 === null) return null;
  const effects = Object.fromEntries(EFFECTS.map((effect) => [effect, base[`effect_${effect}`] ?? 0]));
  return { usual_pm25: base.usual_pm25, effects: effects as Record<Effect, number> };
}
