import { html, raw } from 'hono/html';
import { mean } from '../../../ml/matrix.ts';
import { CHART_CSS, type Chart, type Html, legend, lineChart, type Point } from '../../../support/chart.ts';
import { groupBy } from '../../../support/collections.ts';
import { DAY_MS, HOUR_MS, isoDay } from '../../../support/time.ts';
import { KNOTS } from '../../../tables/horizons.ts';
import type { Forecast } from '../forecast/model/model.ts';
import { type Outcome, type ScoreTable, scoreTables } from './scores.ts';

const CSS = `
  body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; color: #1c2430 }
  h1 { font-size: 1.5rem } h3 { font-size: 1rem; margin-bottom: 0 }
  table { border-collapse: collapse; margin: 1.5rem 0 } caption { caption-side: bottom; text-align: left; font-size: .875rem }
  th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #ddd }
  ${CHART_CSS}`;
const CLOSE_UP_DAYS = 14;
const LEAST_CASES = 30;

interface Scored extends Forecast {
  /** The hour that was forecast. */
  readonly x: number;
  readonly actual: number;
  readonly persistence: number;
}

/** One file that needs nothing else. */
export async function htmlReport(title: string, method: string, outcomes: readonly Outcome[]): Promise<string> {
  const shown =
    outcomes.length > KNOTS.length
      ? outcomes.filter(({ horizon }, index) => index === 0 || KNOTS.some((knot) => knot === horizon))
      : outcomes;
  const page = await html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><style>${raw(CSS)}</style></head>
<body><h1>${title}</h1><p>${method}</p>${errorByLead(outcomes)}${reliability(outcomes)}${scoreTables(shown).map(table)}${shown.map(charts)}</body></html>`;
  return String(page);
}

function table({ caption, header, rows }: ScoreTable): Html {
  return html`<table><caption>${caption}</caption><tr>${header.map((cell) => html`<th>${cell}</th>`)}</tr>
    ${rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</table>`;
}

function errorByLead(outcomes: readonly Outcome[]): Html {
  const title = 'MAE by hours ahead';
  const line = (read: (outcome: Outcome) => number | undefined): Point[] =>
    outcomes.map((outcome) => ({ x: outcome.horizon, y: read(outcome) ?? 0 }));
  const leads = outcomes.map(({ horizon }) => horizon).filter((lead) => outcomes.length <= 12 || lead % 6 === 0);
  const chart = lineChart({
    title,
    width: 960,
    height: 260,
    maxStep: Number.POSITIVE_INFINITY,
    ticks: leads.map((x) => ({ x, label: `${x} h` })),
    series: [
      { kind: 'baseline', points: line(({ scores }) => scores.baselines.persistence?.mae) },
      { kind: 'forecast', points: line(({ scores }) => scores.mae) },
    ],
  });
  return html`<h2>${title}, µg/m³</h2>${chart}${legend({ forecast: 'AIS', baseline: 'persistence' })}`;
}

/** Over all the horizons, in tenths of probability. */
function reliability(outcomes: readonly Outcome[]): Html {
  const level = outcomes[0]?.scores.alerts.level ?? 0;
  const title = `Reliability of the probability of ${level} µg/m³`;
  const cases = outcomes.flatMap(({ forecasts, sample }) =>
    forecasts.flatMap(({ probabilityOfAlert: chance }, row) =>
      Number.isNaN(sample.target[row]) ? [] : { chance, happened: Number(Number(sample.target[row]) >= level) },
    ),
  );
  const points = [...groupBy(cases, ({ chance }) => Math.min(9, Math.floor(10 * chance))).values()]
    .filter(({ length }) => length >= LEAST_CASES)
    .map((own) => ({
      x: 100 * mean(own.map(({ chance }) => chance)),
      y: 100 * mean(own.map(({ happened }) => happened)),
    }))
    .sort((a, b) => a.x - b.x);
  const chart = lineChart({
    title,
    width: 420,
    height: 380,
    maxStep: 100,
    ticks: [0, 20, 40, 60, 80, 100].map((x) => ({ x, label: `${x}%` })),
    series: [
      { kind: 'baseline', points: [0, 100].map((x) => ({ x, y: x })) },
      { kind: 'forecast', points },
    ],
  });
  return html`<h2>${title}</h2><p>How often it was reached, in percent, against the probability that was given.</p>
    <div style="max-width: 26rem">${chart}</div>${legend({ forecast: 'AIS', baseline: 'perfectly reliable' })}`;
}

function charts({ horizon, sample, forecasts }: Outcome): Html {
  const hours = forecasts
    .map(
      (forecast, row): Scored => ({
        ...forecast,
        x: Number(sample.hours[row]) + horizon * HOUR_MS,
        actual: Number(sample.target[row]),
        persistence: Number(sample.baselines.persistence[row]),
      }),
    )
    .filter(({ actual }) => !Number.isNaN(actual));
  const means = (days: number, read: (hour: Scored) => number): Point[] =>
    [...groupBy(hours, ({ x }) => Math.floor(x / (days * DAY_MS)))].map(([period, own]) => ({
      x: period * days * DAY_MS,
      y: mean(own.map(read)),
    }));
  const peak = hours.reduce((worst, hour) => (hour.actual > worst.actual ? hour : worst));
  const around = hours.filter(({ x }) => Math.abs(x - peak.x) <= (CLOSE_UP_DAYS / 2) * DAY_MS);
  return html`<h2>${horizon} hours ahead</h2>
    ${figure('Daily means', DAY_MS, { actual: 'measured', forecast: 'AIS' }, [
      { kind: 'actual', points: means(1, ({ actual }) => actual) },
      { kind: 'forecast', points: means(1, ({ pm25 }) => pm25) },
    ])}
    ${figure('Weekly MAE', 7 * DAY_MS, { forecast: 'AIS', baseline: 'persistence' }, [
      { kind: 'baseline', points: means(7, ({ actual, persistence }) => Math.abs(persistence - actual)) },
      { kind: 'forecast', points: means(7, ({ actual, pm25 }) => Math.abs(pm25 - actual)) },
    ])}
    ${figure('Around the worst hour', HOUR_MS, { actual: 'measured', forecast: 'AIS', band: '80% interval' }, [
      { kind: 'band', points: around.map(({ x, lower, upper }) => ({ x, y: upper, low: lower })) },
      { kind: 'actual', points: around.map(({ x, actual }) => ({ x, y: actual })) },
      { kind: 'forecast', points: around.map(({ x, pm25 }) => ({ x, y: pm25 })) },
    ])}`;
}

function figure(title: string, maxStep: number, labels: Parameters<typeof legend>[0], series: Chart['series']): Html {
  const points = series[0]?.points ?? [];
  const ticks = [0.08, 0.29, 0.5, 0.71, 0.92].map((share) => {
    const x = (1 - share) * Number(points[0]?.x) + share * Number(points.at(-1)?.x);
    return { x, label: isoDay(new Date(x)) };
  });
  return html`<h3>${title}, µg/m³</h3>${lineChart({ title, width: 960, height: 220, series, maxStep, ticks })}${legend(labels)}`;
}
