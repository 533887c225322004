import { currentLocation } from '../config/plain.ts';
import type { Config } from '../config/schema.ts';
import type { Logger } from '../support/log.ts';
import { openWarehouse } from '../tables/open-warehouse.ts';
import { forecastApp } from './forecast-app.ts';
import { ForecastStore } from './forecast-store.ts';
import { within } from './http.ts';
import { listen } from './listen.ts';
import { forecastMetrics, withMetrics } from './metrics.ts';

const ROUTES = ['latest', 'history', 'locations', 'healthz', 'readyz'];

export async function serveForecasts(config: Config, log: Logger, signal: AbortSignal): Promise<void> {
  const { host, port, refresh_seconds, ready_timeout_seconds } = config.api;
  const ids = config.locations.map(({ id }) => id);
  const store = new ForecastStore(openWarehouse(config), ids, log);
  await within(ready_timeout_seconds, store.refresh());
  const refresher = setInterval(() => store.refresh(), refresh_seconds * 1000);
  const onListening = (url: string): void =>
    log.info(
      'listening',
      `Serving the page at ${url}/ and the forecast at ${url}/api/v1/${currentLocation(config).id}/pm25/forecast/latest`,
      { url },
    );
  try {
    await listen(
      withMetrics(forecastApp(store, config, log).fetch, ROUTES, () => forecastMetrics(store, config)),
      {
        host,
        port,
        signal,
        onListening,
      },
    );
    log.info('stopped', 'Stopped.');
  } finally {
    clearInterval(refresher);
  }
}
