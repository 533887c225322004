// A message as the webhook gets it.
import { maxBy } from 'es-toolkit/array/maxBy';
import { addHours, isoSeconds } from '../../../support/time.ts';
import { CATEGORIES } from '../../../tables/aqi-bands.ts';
import { kindNote } from '../../framework/models/data-kind.ts';
import { type Assessment, type Point, timeOf } from './assessment.ts';
import { categoryOf, type Notice, type Reason } from './episode.ts';

export interface Body {
  readonly id: string;
  readonly event: 'foreseen' | 'called_off';
  readonly episode_id: string;
  readonly location: string;
  readonly base_hour: string;
  readonly alert_pm25: number;
  readonly data_kind: string;
  readonly baseline: string | null;
  readonly text: string;
  readonly from?: string;
  readonly to?: string;
  readonly probability?: number;
  readonly peak?: { readonly time: string; readonly pm25: number | null; readonly pm25_upper: number | null };
  readonly reason?: Reason;
  readonly category?: string | undefined;
}

/** `earlier` is the number of warnings that the episode has had. */
export function bodyOf(assessment: Assessment, notice: Notice, episode_id: string, earlier: number): Body {
  const { target, rules, forecast, alerts } = assessment;
  const { location } = target;
  const { alert_pm25, data_kind, baseline } = forecast;
  const event = notice === 'called_off' ? notice : 'foreseen';
  const header = {
    id: `${episode_id}-${event}`,
    event,
    episode_id,
    location: location.id,
    base_hour: isoSeconds(forecast.base_hour),
    alert_pm25,
    data_kind,
    baseline,
  } as const;
  const what = `PM2.5 in ${location.name}${kindNote(data_kind)}`;
  if (notice === 'called_off')
    return { ...header, text: `${what} is no longer expected to reach ${alert_pm25} µg/m³.` };

  const [first, last, peak] = [alerts[0], alerts.at(-1), maxBy(alerts, ({ pm25 }) => Number(pm25))] as [
    Point,
    Point,
    Point,
  ];
  const clock = { timeZone: location.timezone, weekday: 'long', hour: '2-digit', minute: '2-digit' } as const;
  const when = (point: Point): string => timeOf(point).toLocaleString('en-GB', clock);
  const warning = {
    ...header,
    text: `${what} may reach ${alert_pm25} µg/m³ from ${when(first)}, local time.`,
    from: isoSeconds(timeOf(first)),
    to: isoSeconds(addHours(timeOf(last), 1)),
    probability: Math.max(...alerts.map(({ probability_alert }) => Number(probability_alert))),
    peak: { time: isoSeconds(timeOf(peak)), pm25: peak.pm25, pm25_upper: peak.pm25_upper },
  };
  if (notice === 'new') return warning;

  const category = CATEGORIES[rules.method][categoryOf(Number(peak.pm25), rules.method)];
  const worst = `${Math.round(Number(peak.pm25))} µg/m³ (${category}) on ${when(peak)}`;
  const texts: Record<Reason, string> = {
    worse: `${what} is now expected to be worse, with a peak of ${worst}, local time.`,
    reminder: `${what} may still reach ${alert_pm25} µg/m³, with a peak of ${worst}, local time.`,
    missed: `${warning.text} Its peak is ${worst}.`,
  };
  return { ...warning, id: `${header.id}-${earlier + 1}`, text: texts[notice], reason: notice, category };
}
