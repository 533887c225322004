import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { simulate } from '../../jobs/cli/demo/simulate.ts';
import { predictions } from '../../tables/predictions.ts';
import { hanoi, Site } from '../support/site.ts';

import { useFullRecipe } from '../support/speed-up.ts';

useFullRecipe();

const CUT = '2024-03-01T00:00:00Z';
const { air, weather } = simulate({
  location: hanoi,
  hours: 3000,
  lastHour: new Date('2024-03-20T00:00Z'),
  seed: 5,
  stations: 1,
});
const rewrite = (csv, header, change) =>
  csv
    .trim()
    .split('\n')
    .flatMap((line, index) => (index ? change(line, line.slice(0, 20)) : line + header))
    .join('\n');

async function backtest(site, ...flags) {
  const out = join(site.folder, 'out.csv');
  const { stdout } = await site.run('backtest', '--test-from', CUT, '--out', out, '--format', 'json', ...flags);
  const [header, ...lines] = readFileSync(out, 'utf8').trim().split('\n');
  return { scores: JSON.parse(stdout), header, rows: lines.map((line) => line.split(',')) };
}

const site = new Site();
let plain;
beforeAll(async () => {
  for (const text of [air, weather]) await site.importText(text, '--data-kind', 'simulated');
  plain = await backtest(site, '--report', join(site.folder, 'report.html'));
});

describe('backtest', () => {
  it('writes a forecast for every base hour with a value, and scores those with an outcome', () => {
    expect(plain.header).toBe('base_hour,horizon_hour,pm25,pm25_lower,pm25_upper,actual,probability_alert,alert');
    expect(plain.rows).toHaveLength(3 * air.split('\n').filter((line) => line >= CUT && line < 't').length);
    const scored = plain.rows.filter((row) => row[1] === '12' && row[5] !== '').map((row) => row.slice(2).map(Number));
    const share = (read) => scored.reduce((sum, row) => sum + read(row), 0) / scored.length;
    expect(plain.scores[1]).toMatchObject({
      horizon_hour: 12,
      hours: scored.length,
      mae: expect.closeTo(
        share(([pm25, , , actual]) => Math.abs(pm25 - actual)),
        6,
      ),
      bias: expect.closeTo(
        share(([pm25, , , actual]) => pm25 - actual),
        6,
      ),
      coverage: expect.closeTo(
        share(([, lower, upper, actual]) => lower <= actual && actual <= upper),
        6,
      ),
      detection: { 35: { events: scored.filter((row) => row[3] >= 35).length } },
      data_kind: 'simulated',
    });
    expect(Object.keys(plain.scores[1].baselines)).toEqual(['persistence', 'trailing_mean']);
    expect(plain.scores[1].baselines.persistence.skill).toBeGreaterThan(0.1);
  });

  it('scores any leads that are asked for, with their alerts beside those of persistence', async () => {
    const { rows, scores } = await backtest(site, '--horizons', '70-72,1,12');
    expect(scores.map(({ horizon_hour }) => horizon_hour)).toEqual([1, 12, 70, 71, 72]);
    expect(scores[1]).toEqual(plain.scores[1]);
    expect(scores[0].mae).toBeLessThan(scores[4].mae / 2);
    const scored = rows.filter((row) => row[1] === '12' && row[5] !== '');
    const count = (alert, isBad) => scored.filter((row) => row[7] === alert && row[5] >= 75 === isBad).length;
    expect(scores[1].alerts.model).toEqual({
      hits: count('1', true),
      misses: count('0', true),
      false_alarms: count('1', false),
    });
    expect(scores[1].alerts.model.hits).toBeGreaterThan(scores[1].alerts.persistence.hits);
  });

  it('writes a report that needs no other file', () => {
    const report = readFileSync(join(site.folder, 'report.html'), 'utf8');
    expect(report.match(/<svg/g)).toHaveLength(11);
    expect(report).toContain('(simulated data)');
    expect(report).toContain(plain.scores[0].mae.toFixed(2));
    expect(report).not.toMatch(/NaN|src=|href=/);
  });

  it('lets nothing after a base hour reach its forecast or its interval', async () => {
    const copy = site.copy();
    const from = '2024-03-05T00:00:00Z';
    await copy.importText(
      rewrite(air, '', (line, time) => (time >= from ? line.replace(/[^,]*$/, '500') : [])),
      '--data-kind',
      'simulated',
    );
    const early = ({ rows }) => rows.filter(([hour]) => hour < from).map((row) => row.slice(0, 5));
    expect(early(await backtest(copy))).toEqual(early(plain));
  });

  it('fits again as it goes with --refit-days', async () => {
    const { rows } = await backtest(site, '--refit-days', '10');
    const second = rows.findIndex(([hour]) => hour >= '2024-03-11');
    expect(rows.slice(0, second)).toEqual(plain.rows.slice(0, second));
    expect(rows.map(([hour]) => hour)).toEqual(plain.rows.map(([hour]) => hour));
    expect(rows.slice(second)).not.toEqual(plain.rows.slice(second));
  });

  it.each([
    [[], 2, /--test-from/],
    [['--test-from', CUT, '--horizons', '1-73'], 2, /hours from 1 to 72/],
    [['--test-from', CUT, '--late-stations', 'nope'], 2, /no readings of the station "nope".*simulated-1/],
    [['--test-from', CUT, '--late-hours', '2'], 2, /needs --late-stations/],
    [['--test-from', '2030-01-01'], 1, /its data ends at 2024-03-20/],
    [['--test-from', '2023-11-20'], 1, /at least three weeks/],
  ])('refuses %j', async (flags, code, message) => {
    expect(await site.try('backtest', ...flags)).toMatchObject({ code, error: expect.stringMatching(message) });
  });
});

describe('with perfect forecasts of the weather and the air', () => {
  let informed;
  beforeAll(async () => {
    informed = site.copy();
    // They stop two days before the measurements do.
    const issued = (line, time) =>
      time < '2024-03-19' ? `${line},${new Date(Date.parse(time) - 24 * 3_600_000).toISOString()}` : [];
    for (const text of [air, weather])
      await informed.importText(rewrite(text, ',issued_at', issued), '--data-kind', 'simulated');
  });

  it('the error falls, and the other model is a baseline', async () => {
    const { scores } = await backtest(informed);
    expect(scores[2].mae).toBeLessThan(0.6 * plain.scores[2].mae);
    expect(scores[2].baselines.cams.mae).toBeCloseTo(0, 6);
  });

  it('the gate names that baseline, and a forecast without them is wider and says so', async () => {
    for (const args of [['build'], ['train']]) await informed.run(...args);
    expect((await informed.try('promote', '--latest')).error).toMatch(/that of CAMS is 0.00/);
    await informed.run('promote', '--latest', '--force');
    const { logs } = await informed.run('predict', '--start-date', '2024-03-17');
    expect(logs.find(({ event }) => event === 'degraded').missing_sources).toEqual([
      'weather_forecast',
      'air_quality_forecast',
    ]);
    const rows = await informed.rows(predictions);
    const width = (row) => (row.pm25_24h_upper + 10) / (row.pm25_24h_lower + 10);
    expect(rows[0].missing_sources).toBeNull();
    expect(width(rows.at(-1))).toBeGreaterThan(1.2 * width(rows[0]));
  });
});
