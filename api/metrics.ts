import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Config } from '../config/schema.ts';
import type { ForecastStore } from './forecast-store.ts';

/** What an app serves at /metrics: its requests, and whatever else is registered here. */
export class Metrics extends Registry {
  private readonly routes: readonly string[];
  private readonly durations = new Histogram({
    name: 'ais_http_request_duration_seconds',
    help: 'Requests, and how long their answers took to make.',
    labelNames: ['route', 'status'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5],
    registers: [this],
  });

  /** A route is named by the end of its path. The list is fixed, so that callers cannot make up labels. */
  constructor(routes: readonly string[] = []) {
    super();
    this.routes = [...routes, 'healthz', 'readyz'];
  }

  observeRequest(path: string, status: number, milliseconds: number): void {
    const route = this.routes.find((name) => path.endsWith(name)) ?? 'other';
    this.durations.observe({ route, status }, milliseconds / 1000);
  }
}

export function forecastMetrics(store: ForecastStore, { locations }: Config): Metrics {
  const metrics = new Metrics(['latest', 'hourly', 'daily', 'history', 'locations']);
  new Gauge({
    name: 'ais_forecast_age_seconds',
    help: 'Since the base hour of the latest forecast; +Inf without one.',
    labelNames: ['location'],
    registers: [metrics],
    collect() {
      for (const { id } of locations) {
        const baseHour = store.recent(id).at(-1)?.base_hour;
        this.set({ location: id }, baseHour ? (Date.now() - Number(baseHour)) / 1000 : Number.POSITIVE_INFINITY);
      }
    },
  });
  new Counter({
    name: 'ais_refresh_failures_total',
    help: 'Attempts to read the prediction table that failed.',
    registers: [metrics],
    collect() {
      this.reset();
      this.inc(store.failures);
    },
  });
  return metrics;
}
