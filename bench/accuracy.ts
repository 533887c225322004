// The forecast's error in six real cities. It is scored here, against the plain mean of the stations, so that what our own
// sensor rules throw away cannot flatter it.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Contingency, contingencyOf, criticalSuccessIndex, hitRate } from '../ml/alarm.ts';
import { mean, quantiles } from '../ml/matrix.ts';
import { AisError } from '../support/errors.ts';
import { percent, textTable } from '../support/text.ts';
import { HOUR_MS } from '../support/time.ts';
import { BEIJING_LATE, CITIES, type City, LEADS, NEW_YORK, SMOKE } from './accuracy-cities.ts';
import { CURRENT_FEATURES } from './cities.ts';
import { AIS, type Benchmark, measureNode, realData } from './measure.ts';

const PLAIN_MEAN = `SELECT epoch_ms(hour) AS at, avg(value) AS pm25 FROM ais.air_quality.openaq_hourly_bronze
  WHERE parameter = 'pm25' AND value BETWEEN 0 AND 1000 GROUP BY hour`;
const SENSORS = `SELECT avg((quality_flag <> 'ok')::INT) AS flagged, max(pm25) AS highest,
  max(pm25) FILTER (quality_flag = 'ok') AS kept FROM ais.air_quality.openaq_hanoi_station_hourly_silver`;
const DAY_AHEAD = LEADS.indexOf(24);

interface Scores {
  readonly mae: number;
  readonly persistence: number;
  readonly coverage: number;
  readonly alerts: Contingency;
  readonly persistenceAlerts: Contingency;
}

interface Result extends City {
  readonly level: number;
  readonly sensors: Readonly<Record<string, number>>;
  /** For each of its leads. */
  readonly scores: readonly Scores[];
}

export const accuracy: Benchmark = {
  name: 'accuracy',
  async run(folder) {
    const results: Result[] = [];
    for (const city of CITIES) results.push(await backtest(city, join(folder, city.location.id)));
    const files = NEW_YORK.files.filter((file) => !file.includes('forecasts'));
    const without = await backtest({ ...NEW_YORK, files }, join(folder, 'without'));
    const withForecasts = results.find(({ location }) => location === NEW_YORK.location) as Result;
    return [errorTable(results), alertTable(results), gainTable(withForecasts, without)].join('\n\n');
  },
};

/** The bad days: real wildfire smoke, and a network most of whose stations report late. */
export const badDays: Benchmark = {
  name: 'bad-days',
  async run(folder) {
    const smoke = await backtest(SMOKE, join(folder, 'smoke'));
    const prompt = await backtest({ ...BEIJING_LATE, flags: [] }, join(folder, 'prompt'));
    return [smokeTable(smoke), lateTable(prompt, await backtest(BEIJING_LATE, join(folder, 'late')))].join('\n\n');
  },
};

async function backtest(city: City, folder: string): Promise<Result> {
  const { leads = LEADS, flags = [] } = city;
  const files = city.files.flatMap((file) => realData(file) ?? []);
  if (files.length < city.files.length) throw new AisError(`It needs ${city.files.join(' and ')} in AIS_TEST_DATA.`);
  const ais = async (...args: string[]): Promise<string> => (await measureNode([AIS, ...args], folder)).stdout;
  const query = async (sql: string): Promise<Record<string, number>[]> =>
    JSON.parse(await ais('query', sql, '--format', 'json'));
  const configure = (alert_pm25?: number): Promise<void> =>
    writeFile(
      join(folder, 'ais.yaml'),
      JSON.stringify({
        ...CURRENT_FEATURES,
        locations: [{ ...city.location, alert_pm25 }],
      }),
    );
  await mkdir(folder);
  await configure();
  await ais('import', ...files);

  const from = `${city.testFrom}T00:00Z`;
  const measured = new Map((await query(PLAIN_MEAN)).map(({ at, pm25 }) => [Number(at), Number(pm25)]));
  const tested = [...measured].flatMap(([at, pm25]) => (at >= Date.parse(from) ? pm25 : []));
  const level = city.episodesFrom ?? Number(quantiles(Float64Array.from(tested), [0.9], tested.length)[0]);
  await configure(level);
  await ais('backtest', '--test-from', from, '--horizons', leads.join(), '--out', 'out.csv', ...flags);
  const lines = (await readFile(join(folder, 'out.csv'), 'utf8')).trim().split('\n').slice(1);
  const isScored = ([base = '']: string[]): boolean =>
    !city.episodesFrom || Number(measured.get(Date.parse(base))) > level;
  const rows = lines.map((line) => line.split(',')).filter(isScored);
  const [sensors = {}] = await query(SENSORS);
  return { ...city, level, sensors, scores: leads.map((lead) => scoresAt(lead, rows, measured, level)) };
}

function scoresAt(lead: number, rows: string[][], measured: ReadonlyMap<number, number>, level: number): Scores {
  const scored = rows.flatMap(([base = '', horizon, pm25, lower, upper, , , alert]) => {
    const [now, actual] = [0, lead].map((hours) => measured.get(Date.parse(base) + hours * HOUR_MS));
    if (Number(horizon) !== lead || now === undefined || actual === undefined) return [];
    const isCovered = actual >= Number(lower) && actual <= Number(upper);
    return { now, actual, pm25: Number(pm25), isCovered, alert: alert === '1' };
  });
  const events = scored.map(({ actual }) => actual >= level);
  return {
    mae: mean(scored.map(({ pm25, actual }) => Math.abs(pm25 - actual))),
    persistence: mean(scored.map(({ now, actual }) => Math.abs(now - actual))),
    coverage: mean(scored.map(({ isCovered }) => Number(isCovered))),
    alerts: contingencyOf(
      scored.map(({ alert }) => alert),
      events,
    ),
    persistenceAlerts: contingencyOf(
      scored.map(({ now }) => now >= level),
      events,
    ),
  };
}

const change = (value: number, from: number): string => `${(100 * (value / from - 1)).toFixed(1)}%`;

function errorTable(results: readonly Result[]): string {
  const cells = results.flatMap(({ location, reference, scores }) =>
    scores.map((own, index) => ({
      ...own,
      name: location.name,
      lead: LEADS[index],
      reference: Number(reference[index]),
    })),
  );
  const rows = cells.map(({ name, lead, mae, persistence, reference, coverage }) => [
    name,
    `${lead} h`,
    ...[mae, persistence, reference].map((error) => error.toFixed(2)),
    change(mae, persistence),
    change(mae, reference),
    percent(coverage),
  ]);
  const header = ['city', 'lead', 'MAE', 'persistence', 'reference', 'to persistence', 'to reference', 'coverage'];
  const overall = change(mean(cells.map(({ mae, reference }) => mae / reference)), 1);
  return `MAE in µg/m³, with one fit before each test period\n${textTable(header, rows)}\nOn average ${overall} to the reference.`;
}

function alertTable(results: readonly Result[]): string {
  const dayAhead = ({ scores }: Result): Scores => scores[DAY_AHEAD] as Scores;
  const rows = results.map((result) => {
    const both = [dayAhead(result).alerts, dayAhead(result).persistenceAlerts];
    const { flagged, highest, kept } = result.sensors;
    return [
      result.location.name,
      result.level.toFixed(1),
      ...both.map((counts) => percent(Number(hitRate(counts)))),
      ...both.map((counts) => Number(criticalSuccessIndex(counts)).toFixed(3)),
      `${(100 * Number(flagged)).toFixed(2)}%`,
      `${Number(kept).toFixed(0)} of ${Number(highest).toFixed(0)}`,
    ];
  });
  const header = ['city', 'level', 'foreseen', 'persistence', 'CSI', 'persistence', 'readings flagged', 'highest kept'];
  const foreseen = percent(mean(results.map((result) => Number(hitRate(dayAhead(result).alerts)))));
  return `Alerts 24 h ahead of the test period's 90th percentile\n${textTable(header, rows)}\nOn average ${foreseen} are foreseen.`;
}

function gainTable(withForecasts: Result, without: Result): string {
  const rows = withForecasts.scores.map(({ mae }, index) => {
    const { mae: before } = without.scores[index] as Scores;
    return [`${LEADS[index]} h`, before.toFixed(2), mae.toFixed(2), change(mae, before)];
  });
  return `New York's MAE and forecast weather\n${textTable(['lead', 'without', 'with', 'change'], rows)}`;
}

function smokeTable({ leads = LEADS, level, scores }: Result): string {
  const rows = scores.map(({ mae, persistence, coverage, alerts }, index) => [
    `${leads[index]} h`,
    (mae / persistence).toFixed(2),
    percent(coverage),
    percent(Number(hitRate(alerts))),
  ]);
  const header = ['lead', "MAE over persistence's", 'coverage', 'bad hours warned of'];
  return `New York's wildfire smoke of 2023, from the base hours over ${level} µg/m³\n${textTable(header, rows)}`;
}

function lateTable(prompt: Result, late: Result): string {
  const rows = late.scores.map(({ mae, coverage }, index) => {
    const { mae: before } = prompt.scores[index] as Scores;
    return [`${late.leads?.[index]} h`, before.toFixed(2), mae.toFixed(2), change(mae, before), percent(coverage)];
  });
  const header = ['lead', 'all on time', 'late', 'change', 'coverage'];
  return `Beijing's MAE with nine of its twelve stations an hour late\n${textTable(header, rows)}`;
}
