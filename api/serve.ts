import { API_TOKENS } from '../config/cluster.ts';
import type { Environment } from '../config/load.ts';
import { currentLocation } from '../config/plain.ts';
import type { Config } from '../config/schema.ts';
import type { Logger } from '../support/log.ts';
import { openWarehouse } from '../tables/open-warehouse.ts';
import { requiresToken } from './access.ts';
import { forecastApp } from './forecast-app.ts';
import { ForecastStore } from './forecast-store.ts';
import { MIN_SECRET_LENGTH, secretsIn } from './guards.ts';
import { within } from './http.ts';
import { listen } from './listen.ts';

export async function serveForecasts(
  config: Config,
  env: Environment,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  if (requiresToken(config, env) && secretsIn(env[API_TOKENS]).length === 0) {
    const remedy = `set ${API_TOKENS} to random texts of ${MIN_SECRET_LENGTH} characters or more, separated by commas`;
    log.warn('no_token', `The API needs a token and knows none, so it refuses every caller; ${remedy}.`);
  }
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
    await listen(forecastApp(store, config, log.buffered?.() ?? log, env).fetch, { host, port, signal, onListening });
    log.info('stopped', 'Stopped.');
  } finally {
    clearInterval(refresher);
  }
}
