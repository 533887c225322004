// Inputs from other models' forecasts, as they were known at the base hour. Stored models name them: to change one, add another.
import { CURVE_HOURS } from '../../../../tables/horizons.ts';
import { MAX_ISSUE_AGE_HOURS } from '../../features/publication.ts';
import type { LeadInput } from './history.ts';
import { FORECAST_WEATHER, type Issues } from './series.ts';

/** For each variable, the newest forecast of each hour that had been issued by a base hour. It is quickest for rising hours. */
export class Outlook {
  private readonly issues: Issues;
  /** The issues' rows for each hour that they forecast, oldest first. */
  private readonly rowsByHour = new Map<number, number[]>();
  private readonly curves: Float64Array[];
  private readonly sums: Float64Array[];
  private readonly counts: Float64Array[];
  private baseHour = Number.NaN;

  constructor(issues: Issues) {
    this.issues = issues;
    for (const [row, hour] of issues.hours.entries()) {
      const rows = this.rowsByHour.get(hour);
      if (rows) rows.push(row);
      else this.rowsByHour.set(hour, [row]);
    }
    const perVariable = (): Float64Array[] => issues.values.map(() => new Float64Array(CURVE_HOURS + 1));
    this.curves = perVariable();
    this.sums = perVariable();
    this.counts = perVariable();
  }

  /** Lead 0 is the base hour itself. */
  at(variable: number, hour: number, lead: number): number {
    this.moveTo(hour);
    return this.curves[variable]![lead]!;
  }

  /** Over the last `hours` leads up to this one, from lead 1 at the earliest. */
  mean(variable: number, hour: number, lead: number, hours: number): number {
    this.moveTo(hour);
    const before = Math.max(0, lead - hours);
    const [sums, counts] = [this.sums[variable]!, this.counts[variable]!];
    return (sums[lead]! - sums[before]!) / (counts[lead]! - counts[before]!);
  }

  /** The first variable for an hour, as it was forecast by `knownAt`. */
  knownBy(knownAt: number, hour: number): number {
    const row = this.rowFor(hour, knownAt);
    return row === undefined ? Number.NaN : this.issues.values[0]![row]!;
  }

  /** The newest row for an hour that was issued by `knownAt`, unless it is too old. */
  private rowFor(hour: number, knownAt: number): number | undefined {
    const { issuedAt } = this.issues;
    const row = this.rowsByHour.get(hour)?.findLast((each) => issuedAt[each]! <= knownAt);
    return row !== undefined && knownAt - issuedAt[row]! <= MAX_ISSUE_AGE_HOURS ? row : undefined;
  }

  private moveTo(hour: number): void {
    if (hour === this.baseHour) return;
    this.baseHour = hour;
    const { values } = this.issues;
    for (let lead = 0; lead <= CURVE_HOURS; lead++) {
      const row = this.rowFor(hour + lead, hour);
      for (let variable = 0; variable < values.length; variable++) {
        const value = row === undefined ? Number.NaN : values[variable]![row]!;
        this.curves[variable]![lead] = value;
        if (lead === 0) continue;
        this.sums[variable]![lead] = this.sums[variable]![lead - 1]! + (value || 0);
        this.counts[variable]![lead] = this.counts[variable]![lead - 1]! + Number(!Number.isNaN(value));
      }
    }
  }
}

/** A change is measured within the forecast, from its value for the base hour, so that its bias cancels. */
export function weatherOutlookInputs(outlook: Outlook): Record<string, LeadInput> {
  type Variable = (typeof FORECAST_WEATHER)[number];
  const at = (name: Variable): LeadInput => {
    const variable = FORECAST_WEATHER.indexOf(name);
    return (hour, lead) => outlook.at(variable, hour, lead);
  };
  const mean = (name: Variable, hours: number): LeadInput => {
    const variable = FORECAST_WEATHER.indexOf(name);
    return (hour, lead) => outlook.mean(variable, hour, lead, hours);
  };
  const change = (name: Variable, hours = CURVE_HOURS): LeadInput => {
    const value = at(name);
    return (hour, lead) => value(hour, lead) - value(hour, Math.max(0, lead - hours));
  };
  const [temperature, dewpoint] = [at('temperature_2m_c'), at('dewpoint_2m_c')];
  const rain = (hours: number): LeadInput => {
    const amount = mean('total_precipitation_mm', hours);
    return (hour, lead) => Math.log1p(10 * amount(hour, lead));
  };
  return {
    temperature,
    temperature_change: change('temperature_2m_c'),
    temperature_change_24h: change('temperature_2m_c', 24),
    dewpoint_change: change('dewpoint_2m_c'),
    dewpoint_change_12h: change('dewpoint_2m_c', 12),
    dewpoint_spread: (hour, lead) => temperature(hour, lead) - dewpoint(hour, lead),
    pressure_change: change('surface_pressure'),
    pressure_change_12h: change('surface_pressure', 12),
    cloud_cover: mean('cloud_cover_pct', 6),
    pbl_height: mean('pbl_height_m', 3),
    wind_speed_3h: mean('wind_speed', 3),
    wind_u_3h: mean('wind_u10', 3),
    wind_v_3h: mean('wind_v10', 3),
    wind_speed_12h: mean('wind_speed', 12),
    wind_u_12h: mean('wind_u10', 12),
    wind_v_12h: mean('wind_v10', 12),
    wind_speed_36h: mean('wind_speed', 36),
    wind_u_36h: mean('wind_u10', 36),
    wind_v_36h: mean('wind_v10', 36),
    rain_6h: rain(6),
    rain_24h: rain(24),
  };
}
