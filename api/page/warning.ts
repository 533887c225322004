// What stands above the picture: how far to trust it, whether bad air is coming, and the air now.
import { maxBy } from 'es-toolkit/array/maxBy';
import { html } from 'hono/html';
import type { Html } from '../../support/chart.ts';
import { addHours } from '../../support/time.ts';
import { type AqiMethod, levelOf } from '../../tables/aqi-bands.ts';
import { CURVE_HOURS } from '../../tables/horizons.ts';
import type { Baseline } from '../../tables/predictions.ts';
import { hoursAhead } from '../daily-body.ts';
import type { HourlyBody } from '../schemas.ts';
import type { Formatter } from './formats.ts';

/** Alerts with no more than this many hours between them are one spell. */
const LULL_HOURS = 3;

export function indexChip(aqi: number, method: AqiMethod, formatter: Formatter): Html {
  const level = levelOf(aqi);
  return html`<span class="chip level${level}">${formatter.indexName(method)} ${aqi} · ${formatter.categories(method)[level]}</span>`;
}

export function warningSection(body: HourlyBody, formatter: Formatter): Html {
  const hasPassed = hoursAhead(body).length === 0;
  const age = formatter.ago(body.age_minutes);
  const { doubted_reading: doubted } = body;
  const notices = [
    body.data_kind === 'simulated' && formatter.simulated,
    body.data_kind === 'model_output' && formatter.modelOutput,
    hasPassed ? formatter.stale(age) : body.stale && formatter.late(age),
    doubted && formatter.doubted(formatter.whole(doubted.pm25), formatter.hour(new Date(doubted.time))),
    body.outside_training_range && formatter.outsideTraining,
    body.baseline && body.data_kind !== 'model_output' && formatter.baseline[body.baseline as Baseline],
    body.missing_sources.length > 0 && formatter.degraded,
    !body.storage_available && formatter.offline,
  ];
  return html`${notices.map((notice) => notice && html`<p class="notice" role="status">${notice}</p>`)}
    <div class="lead">${!hasPassed && outlook(body, formatter)}${latestReading(body, formatter)}</div>`;
}

/** Only then may the page reassure anyone. */
function isCurrent({ stale, doubted_reading }: HourlyBody): boolean {
  return !stale && !doubted_reading;
}

function outlook(body: HourlyBody, formatter: Formatter): Html {
  const ahead = hoursAhead(body);
  const when = (time: string, later = 0): string => formatter.dayAndClock(addHours(new Date(time), later));
  const alerts = ahead.filter(({ alert }) => alert);
  const end = alerts.findIndex(
    ({ horizon_hour }, index) =>
      Number(alerts[index + 1]?.horizon_hour ?? Number.POSITIVE_INFINITY) > horizon_hour + LULL_HOURS + 1,
  );
  const spell = alerts.slice(0, end + 1);
  const [first, last, next] = [spell[0], spell.at(-1), alerts[end + 1]];
  const peak = maxBy(first ? spell : ahead, ({ pm25 }) => pm25) as HourlyBody['hours'][number];
  const worst = html`<p>${formatter.peak(formatter.whole(peak.pm25), when(peak.time))} ${indexChip(peak.aqi, body.aqi_method, formatter)}</p>`;
  if (!first || !last) {
    if (!isCurrent(body)) return html`<section class="outlook"><h2>${formatter.cannotTell}</h2></section>`;
    const isBadNow = Number(body.observed.at(-1)?.pm25) >= body.alert_pm25;
    const heading = isBadNow
      ? formatter.clearing(body.alert_pm25, when((ahead[0] ?? peak).time))
      : formatter.noWarning(body.alert_pm25, when((ahead.at(-1) ?? peak).time));
    return html`<section class="outlook level${levelOf(peak.aqi)}"><h2>${heading}</h2>${worst}</section>`;
  }
  const chances = spell.flatMap(({ probability_alert }) => probability_alert ?? []);
  const chance = chances.length > 0 ? Math.max(...chances) : undefined;
  const from = first === ahead[0] && body.hours.length === CURVE_HOURS ? undefined : when(first.time);
  const until = last === ahead.at(-1) ? undefined : when(last.time, 1);
  return html`<section class="outlook warning level${levelOf(peak.aqi)}" role="alert">
    <h2>${formatter.warning(chance === undefined || chance >= 0.5, from, until)}</h2>${worst}
    <p>${chance !== undefined && formatter.chance(formatter.percent(chance), body.alert_pm25)} ${formatter.advice[levelOf(peak.aqi)]}
    ${next && formatter.again(when(next.time))}</p>
  </section>`;
}

function latestReading(body: HourlyBody, formatter: Formatter): Html | undefined {
  const { observed, aqi_method } = body;
  const reading = observed.at(-1);
  return (
    reading &&
    html`<article class="level${levelOf(reading.aqi)}">
    <h2>${isCurrent(body) ? formatter.now : formatter.lastKnown} <time datetime="${reading.time}">${formatter.hour(new Date(reading.time))}</time></h2>
    <p class="value">${formatter.whole(reading.pm25)} <small>µg/m³</small></p>
    <p>${indexChip(reading.aqi, aqi_method, formatter)}</p>${isCurrent(body) && html`<p>${formatter.advice[levelOf(reading.aqi)]}</p>`}
  </article>`
  );
}
