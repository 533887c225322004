// Prometheus' text format, written by hand: a client library's histogram was among the forecast route's largest costs.
import type { Config } from '../config/schema.ts';
import type { ForecastStore } from './forecast-store.ts';
import type { Handler } from './listen.ts';

const BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, Number.POSITIVE_INFINITY];

interface Durations {
  readonly labels: string;
  readonly inBucket: number[];
  seconds: number;
}

export interface Measured extends Handler {
  /** For requests that were answered without the handler. */
  count(url: string, status: number, milliseconds: number, requests?: number): void;
}

/** Counts what `handler` answers, and serves the counts at /metrics. Routes are a fixed list, so callers cannot make up labels. */
export function withMetrics(
  handler: Handler,
  routes: readonly string[],
  more: () => string | Promise<string>,
): Measured {
  const series = new Map<number, Durations>();
  const count: Measured['count'] = (url, status, milliseconds, requests = 1) => {
    const seconds = milliseconds / 1000;
    const end = url.includes('?') ? url.indexOf('?') : url.length;
    const route = routes.findIndex((name) => url.endsWith(name, end));
    const key = 1000 * route + status;
    let own = series.get(key);
    if (!own) {
      own = {
        labels: `route="${routes[route] ?? 'other'}",status="${status}"`,
        inBucket: BUCKETS.map(() => 0),
        seconds: 0,
      };
      series.set(key, own);
    }
    const bucket = BUCKETS.findIndex((limit) => seconds <= limit);
    own.inBucket[bucket] = (own.inBucket[bucket] ?? 0) + requests;
    own.seconds += seconds * requests;
  };
  const counted = (response: Response, url: string, started: number): Response => {
    count(url, response.status, performance.now() - started);
    return response;
  };

  // Not a middleware, which would make every request asynchronous.
  const measured: Handler = (request, bindings) => {
    const { url } = request;
    if (url.includes('/metrics') && new URL(url).pathname === '/metrics') {
      const headers = { 'content-type': 'text/plain; version=0.0.4' };
      return Promise.resolve(more()).then((text) => new Response(exposition([...series.values()]) + text, { headers }));
    }
    const started = performance.now();
    const response = handler(request, bindings);
    return response instanceof Promise
      ? response.then((done) => counted(done, url, started))
      : counted(response, url, started);
  };
  return Object.assign(measured, { count });
}

const number = (value: number): string => (Number.isFinite(value) ? String(value) : '+Inf');

export function metricFamily(name: string, type: string, help: string, samples: readonly string[]): string {
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${samples.map((sample) => `${name}${sample}\n`).join('')}`;
}

function exposition(series: readonly Durations[]): string {
  const durations = series.flatMap(({ labels, inBucket, seconds }) => {
    const upTo = (bucket: number): number => inBucket.slice(0, bucket + 1).reduce((sum, requests) => sum + requests, 0);
    const buckets = BUCKETS.map((limit, bucket) => `_bucket{${labels},le="${number(limit)}"} ${upTo(bucket)}`);
    return [...buckets, `_sum{${labels}} ${seconds}`, `_count{${labels}} ${upTo(BUCKETS.length)}`];
  });
  return metricFamily(
    'ais_http_request_duration_seconds',
    'histogram',
    'Requests, and how long their answers took to make.',
    durations,
  );
}

export function forecastMetrics(store: ForecastStore, { locations }: Config): string {
  const ages = locations.map(
    ({ id }) => `{location="${id}"} ${number((Date.now() - Number(store.recent(id).at(-1)?.base_hour)) / 1000)}`,
  );
  return (
    metricFamily(
      'ais_forecast_age_seconds',
      'gauge',
      'Since the base hour of the latest forecast; +Inf without one.',
      ages,
    ) +
    metricFamily('ais_refresh_failures_total', 'counter', 'Attempts to read the prediction table that failed.', [
      ` ${store.failures}`,
    ])
  );
}
