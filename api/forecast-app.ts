import type { Context, Hono } from 'hono';
import { accepts } from 'hono/accepts';
import type { ZodType } from 'zod';
import type { Environment } from '../config/load.ts';
import type { Location } from '../config/location.ts';
import { currentLocation } from '../config/plain.ts';
import type { Config } from '../config/schema.ts';
import type { Logger } from '../support/log.ts';
import { guardAccess, requiresToken } from './access.ts';
import type { AppEnv } from './app-env.ts';
import { forecastBody, historyBody, locationsBody } from './bodies.ts';
import { dailyBody } from './daily-body.ts';
import { type ForecastStore, HISTORY_HOURS } from './forecast-store.ts';
import { hourlyBody } from './hourly-body.ts';
import { baseApp, fail, within } from './http.ts';
import { measuredOf } from './measured.ts';
import { forecastMetrics } from './metrics.ts';
import { getRoute, openApiDocument } from './openapi.ts';
import { forecastPage, PAGE_HEADERS } from './page/page.ts';
import { LANGUAGES, type Language } from './page/words.ts';
import { JSON_HEADERS, ReplyCache } from './reply-cache.ts';
import {
  dailySchema,
  errorSchema,
  forecastSchema,
  type HourlyBody,
  historySchema,
  hourlySchema,
  locationsSchema,
  statusSchema,
} from './schemas.ts';

const DEFAULT_HISTORY_HOURS = 72;
const UNCHANGED = { 304: { description: '`If-None-Match` holds the current ETag.' } };
const ABSENT = {
  404: { description: '`prediction_not_found`', body: errorSchema },
  503: { description: '`storage_unavailable`: storage has not answered since the API started.', body: errorSchema },
};

const BEARER_SECURITY = {
  components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
  security: [{ bearer: [] }],
};

export function forecastApp(store: ForecastStore, config: Config, log: Logger, env: Environment = {}): Hono<AppEnv> {
  const app = baseApp(log, config.api.access_log, forecastMetrics(store, config));
  guardAccess(app, config, env);
  const cache = new ReplyCache(() => store.revision);
  const locationsById = new Map(config.locations.map((location) => [location.id, location]));

  const json = (c: Context, key: string, body: () => object): Response =>
    cache.respond(c, key, JSON_HEADERS, () => JSON.stringify(body()));
  const absent = (c: Context<AppEnv>, location: string): Response =>
    store.loaded
      ? fail(c, 404, 'prediction_not_found', { location })
      : fail(c, 503, 'storage_unavailable', { location });

  const readiness = {
    path: '/readyz',
    operationId: 'readiness',
    summary: 'Whether the prediction table can be read',
    query: { or: { enum: ['forecast'], description: 'Also ready while it holds a forecast, whatever storage does.' } },
    replies: {
      200: { description: 'It is.', body: statusSchema },
      503: { description: 'It cannot.', body: errorSchema },
    },
  } as const;
  getRoute(app, readiness, async (c) => {
    if (c.req.query('or') === 'forecast' && store.holdsForecast) return c.json({ status: 'ready' });
    const answered = await within(config.api.ready_timeout_seconds, store.refresh());
    // The cause names hosts and paths, so it goes to the log and not to the caller.
    const error = answered ? store.outage?.code : 'storage_timeout';
    return error
      ? fail(c, 503, error, { status: 'not_ready', dependency: 'prediction_table' })
      : c.json({ status: 'ready' });
  });

  const latest = {
    path: '/api/v1/:location/pm25/forecast/latest',
    operationId: 'latestForecast',
    summary: 'The latest forecast',
    replies: { 200: { description: 'The forecast.', body: forecastSchema }, ...UNCHANGED, ...ABSENT },
  } as const;
  getRoute(app, latest, (c) => {
    const location = c.req.param('location');
    const row = store.recent(location).at(-1);
    return row ? json(c, location, () => forecastBody(row, config, !store.outage)) : absent(c, location);
  });

  const curveRoute = (
    name: string,
    summary: string,
    body: ZodType,
    bodyOf: (hourly: HourlyBody, location: Location) => object,
  ): void => {
    const route = {
      path: `/api/v1/:location/pm25/forecast/${name}`,
      operationId: `${name}Forecast`,
      summary,
      replies: { 200: { description: 'The forecast.', body }, ...UNCHANGED, ...ABSENT },
    } as const;
    getRoute(app, route, (c) => {
      const id = c.req.param('location') as string;
      const location = locationsById.get(id);
      if (!location || store.recent(id).length === 0) return absent(c, id);
      return json(c, `${id} ${name}`, () => bodyOf(hourlyBody(store, config, location) as HourlyBody, location));
    });
  };
  curveRoute('hourly', 'Every hour of the next three days, with alerts', hourlySchema, (hourly) => hourly);
  curveRoute('daily', 'Today and the next two days', dailySchema, (hourly, { id, timezone }) =>
    dailyBody(hourly, timezone, measuredOf(store, id)),
  );

  const history = {
    path: '/api/v1/:location/pm25/forecast/history',
    operationId: 'forecastHistory',
    summary: 'Recent forecasts, oldest first, beside what happened',
    query: { hours: { type: 'integer', minimum: 1, maximum: HISTORY_HOURS, default: DEFAULT_HISTORY_HOURS } },
    replies: {
      200: { description: 'The forecasts.', body: historySchema },
      400: { description: '`invalid_hours`', body: errorSchema },
      ...UNCHANGED,
      ...ABSENT,
    },
  } as const;
  getRoute(app, history, (c) => {
    const location = c.req.param('location');
    const hours = Number(c.req.query('hours') ?? DEFAULT_HISTORY_HOURS);
    if (!Number.isInteger(hours) || hours < 1 || hours > HISTORY_HOURS) {
      return fail(c, 400, 'invalid_hours', { message: `Use a whole number from 1 to ${HISTORY_HOURS}.` });
    }
    return store.recent(location).length > 0
      ? json(c, `${location} ${hours}`, () => historyBody(store, location, hours, measuredOf(store, location)))
      : absent(c, location);
  });

  const locations = {
    path: '/api/v1/locations',
    operationId: 'locations',
    summary: 'The locations',
    replies: { 200: { description: 'All configured ones.', body: locationsSchema }, ...UNCHANGED },
  } as const;
  getRoute(app, locations, (c) => json(c, '/locations', () => locationsBody(store, config)));
  app.get('/openapi.json', (c) =>
    json(c, '/openapi', () => ({
      ...openApiDocument('AIS forecast API', app),
      ...(requiresToken(config, env) && BEARER_SECURITY),
    })),
  );

  app.get('/', (c) => {
    const id = c.req.query('location') ?? currentLocation(config).id;
    const location = locationsById.get(id);
    if (!location) return fail(c, 404, 'location_not_found', { location: id });
    const language = languageOf(c);
    return cache.respond(c, `/${id} ${language}`, PAGE_HEADERS, () => forecastPage(store, config, location, language));
  });

  return app;
}

function languageOf(c: Context): Language {
  const preferred = accepts(c, {
    header: 'Accept-Language',
    supports: [...LANGUAGES],
    default: 'en',
    match: (offers, { supports }) =>
      offers.map(({ type }) => type.slice(0, 2).toLowerCase()).find((code) => supports.includes(code)) ?? 'en',
  });
  return LANGUAGES.find((code) => code === c.req.query('lang')) ?? (preferred as Language);
}
