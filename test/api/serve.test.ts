import { expect, it, onTestFinished, vi } from 'vitest';
import { ForecastStore } from '../../api/forecast-store.ts';
import { serveForecasts } from '../../api/serve.ts';
import { createLogger } from '../../support/log.ts';
import { predictions } from '../../tables/predictions.ts';
import { prediction } from '../support/prediction.ts';
import { Site } from '../support/site.ts';

const LATEST = '/api/v1/hanoi/pm25/forecast/latest';

async function serving(env = {}) {
  const site = new Site({ api: { port: 0, refresh_seconds: 1 } });
  await site.write(predictions, [prediction()]);
  const logs = [];
  const log = createLogger({ write: (line) => logs.push(JSON.parse(line)) });
  const stop = new AbortController();
  const stopped = serveForecasts(site.config, env, log, stop.signal);
  onTestFinished(() => stop.abort() ?? stopped);
  const { url } = await vi.waitUntil(() => logs.find(({ event }) => event === 'listening'), 10_000);
  return { site, logs, get: (path, headers) => fetch(url + path, { headers }) };
}

it('a repeated request is answered, counted and logged like the first, until the forecast changes', async () => {
  const { site, logs, get } = await serving();
  const answer = async () => {
    const response = await get(LATEST);
    const { forecast } = await response.json();
    return [
      forecast['6h'].pm25,
      ...['content-type', 'cache-control', 'access-control-allow-origin'].map((name) => response.headers.get(name)),
    ];
  };
  expect([await answer(), await answer()]).toEqual(Array(2).fill([20, 'application/json', 'public, max-age=60', '*']));
  expect((await get(LATEST, { 'if-none-match': '*' })).status).toBe(304);
  expect(await (await get('/metrics')).text()).toContain('_count{route="latest",status="200"} 2');
  expect(logs.filter(({ path }) => path === LATEST).map(({ status_code }) => status_code)).toEqual([200, 200, 304]);

  await get('/', { 'accept-language': 'vi' });
  expect(await (await get('/')).text()).toContain('lang="en">\n<head>');
  await site.write(predictions, [prediction({ pm25_6h: 21 })]);
  await vi.waitUntil(async () => (await answer())[0] === 21, 10_000);
});

it('the log and the metrics hold the latency of each request, also of a repeated one', async () => {
  const { logs, get } = await serving();
  // The clock stands still, except while a request looks up its forecast.
  let now = 0;
  const delays = [40, 3, 0.004];
  const { recent } = ForecastStore.prototype;
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  for (const delay of delays) {
    vi.spyOn(ForecastStore.prototype, 'recent').mockImplementationOnce(function (id) {
      now += delay;
      return recent.call(this, id);
    });
    await get(LATEST);
  }
  expect(logs.filter(({ path }) => path === LATEST).map(({ latency_ms }) => latency_ms)).toEqual(delays);
  const metrics = await (await get('/metrics')).text();
  const buckets = metrics.matchAll(
    /^ais_http_request_duration_seconds_bucket\{le="(.+)",route="latest",status="200"\} (.+)/gm,
  );
  expect([...buckets].map(([, limit, count]) => `${limit}: ${count}`).join(', ')).toBe(
    '0.001: 1, 0.005: 2, 0.025: 2, 0.1: 3, 0.5: 3, 2.5: 3, +Inf: 3',
  );
  expect(Number(/_sum\{route="latest",status="200"\} (.+)/.exec(metrics)[1])).toBeCloseTo(0.043004, 9);
});

it('a scrape needs no token, and is neither counted nor logged', async () => {
  const { logs, get } = await serving({ FORECAST_API_TOKENS: 'a-token-of-some-length' });
  await get('/made-up');
  await get('/metrics');
  const metrics = await (await get('/metrics')).text();
  expect(metrics.match(/_count\{.+/g)).toEqual(['_count{route="other",status="401"} 1']);
  expect(metrics).toMatch(/^ais_forecast_age_seconds\{location="hanoi"\} -?\d/m);
  expect(metrics).toContain('ais_refresh_failures_total 0');
  expect(logs.filter(({ event }) => event === 'request').map(({ path }) => path)).toEqual(['/made-up']);
});

it('what one caller fetched with a token is not given to the next without', async () => {
  const token = 'a-token-of-some-length';
  const { get } = await serving({ FORECAST_API_TOKENS: token });
  expect([(await get(LATEST, { authorization: `Bearer ${token}` })).status, (await get(LATEST)).status]).toEqual([
    200, 401,
  ]);
});
