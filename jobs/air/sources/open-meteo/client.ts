import type { Location } from '../../../../config/location.ts';
import {
  addDays,
  addHours,
  DAY_MS,
  earliest,
  isoDay,
  latest,
  type Period,
  startOfDay,
} from '../../../../support/time.ts';
import { openMeteoRaw } from '../../../../tables/aq.ts';
import { weatherForecastsBronze } from '../../../../tables/weather.ts';
import type { BronzeRow } from '../../../framework/bronze/bronze-batch.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { Fetch, FetchOptions } from '../../../framework/sources/hourly/declaration.ts';
import { HttpClient, ServiceError } from '../../../framework/sources/http/client.ts';
import { publicationOf } from '../../features/publication.ts';
import { hoursOf, type Reply, replySchema } from './reply.ts';
import { AIR_VARIABLES, hourReader } from './variables.ts';

const LIMITS = [
  { calls: 600, seconds: 60 },
  { calls: 5000, seconds: 3600 },
  { calls: 10_000, seconds: 86_400 },
];
/** A day beyond the curve, so that the last issue still covers it when the service is down for a day. */
const FORECAST_HOURS = 96;
/** The archive is complete after this long. Younger days come from the forecast API. */
const ARCHIVE_DELAY_DAYS = 7;
const PREVIOUS_DAYS = [1, 2, 3];
/** Before it, the archive has ERA5 alone. */
const FIRST_DAY_OF_MODELS = new Date('2017-01-01');
const IN_EVERY_MODEL = [
  'temperature_2m',
  'dew_point_2m',
  'wind_speed_10m',
  'wind_direction_10m',
  'pressure_msl',
  'precipitation',
  'cloud_cover',
];
const WEATHER = [...IN_EVERY_MODEL, 'boundary_layer_height'];

const FORBIDDEN = 403;
const REQUEST_TIMEZONE = 'GMT';
/** CAMS's European model where it reaches, and its global one elsewhere. */
const AIR_DOMAIN = 'auto';

type EndpointCall<T = Reply> = (location: Location, days: Period, variables: readonly string[]) => Promise<T>;

interface Endpoint {
  readonly host: string;
  readonly path: string;
  query(days: Period): Readonly<Record<string, string | undefined>>;
}

/** For the APIs that refuse the key of a Standard plan. It gives no reply when the config forbids the free one. */
function professionalEndpoint(
  context: Context,
  options: FetchOptions,
  where: Endpoint,
): EndpointCall<Reply | undefined> {
  const { env, config, log } = context;
  const paid = endpoint(context, options, where);
  if (!env.OPEN_METEO_API_KEY) return paid;
  const free = endpoint({ ...context, env: { ...env, OPEN_METEO_API_KEY: undefined } }, options, where);
  const { free_fallback } = config.sources.open_meteo;
  let isRefused = false;
  return async (...request) => {
    try {
      if (!isRefused) return await paid(...request);
    } catch (error) {
      if (!(error instanceof ServiceError && error.status === FORBIDDEN)) throw error;
      if (options.replaces && !free_fallback) throw error;
      isRefused = true;
      const outcome = free_fallback
        ? 'so the free one is asked, whose terms allow non-commercial use only; upgrade the plan, or turn off "sources.open_meteo.free_fallback"'
        : 'so its hours are left out; upgrade the plan to have them';
      log.warn('plan_lacks_api', `Your Open-Meteo plan does not include its ${where.host}, ${outcome}.`);
    }
    return free_fallback ? free(...request) : undefined;
  };
}

function endpoint(context: Context, { useCache }: FetchOptions, { host, path, query }: Endpoint): EndpointCall {
  const apikey = context.env.OPEN_METEO_API_KEY || undefined;
  const baseUrl =
    context.config.sources.open_meteo.base_url ?? `https://${apikey ? 'customer-' : ''}${host}.open-meteo.com`;
  const client = new HttpClient(context, {
    name: apikey ? "Open-Meteo's customer API" : 'Open-Meteo',
    baseUrl,
    limits: apikey ? [] : LIMITS,
    secrets: ['OPEN_METEO_API_KEY'],
  });
  return ({ latitude, longitude }, { from, to }, variables) => {
    const reachesToday = to >= startOfDay(new Date());
    // The last hour's rain is stamped on the next day.
    const end = addDays(
      to,
      reachesToday ? FORECAST_HOURS / 24 : Number(variables.some((name) => name.startsWith('precipitation'))),
    );
    return client.json(path, replySchema, {
      query: {
        latitude,
        longitude,
        hourly: variables.join(','),
        start_date: isoDay(from),
        end_date: isoDay(end),
        timezone: REQUEST_TIMEZONE,
        ...query({ from, to }),
        apikey,
      },
      cost: Math.max(1, variables.length / 10) * Math.max(1, (Number(end) - Number(from)) / DAY_MS / 14),
      cacheable: useCache && end < startOfDay(new Date()),
    });
  };
}

function rowsOf(reply: Reply, location: Location): BronzeRow[] {
  const { units, hours } = hoursOf(reply);
  const read = hourReader(location, units);
  const now = new Date();
  return hours.filter(({ time }) => time <= addHours(now, FORECAST_HOURS)).flatMap((hour) => read(hour, now));
}

export function airQuality(context: Context, options: FetchOptions): Fetch {
  const query: Endpoint['query'] = () => ({ domains: AIR_DOMAIN });
  const ask = endpoint(context, options, { host: 'air-quality-api', path: '/v1/air-quality', query });
  const asked = { model_domain: AIR_DOMAIN, request_timezone: REQUEST_TIMEZONE };
  return async (location, days) =>
    rowsOf(await ask(location, days, Object.keys(AIR_VARIABLES)), location).map(({ table, values }) => ({
      table,
      values: table === openMeteoRaw ? { ...values, ...asked } : values,
    }));
}

/** Left to themselves, the archive gives IFS, and the forecast API a regional model where it has one. */
function oneModel({ config }: Context): Endpoint['query'] {
  return ({ from }) => ({ models: from < FIRST_DAY_OF_MODELS ? undefined : config.sources.open_meteo.weather_model });
}

export function weather(context: Context, options: FetchOptions): Fetch {
  const query = oneModel(context);
  const archive = professionalEndpoint(context, options, { host: 'archive-api', path: '/v1/archive', query });
  const forecast = endpoint(context, options, { host: 'api', path: '/v1/forecast', query });
  return async (location, { from, to }) => {
    const recent = addDays(startOfDay(new Date()), -ARCHIVE_DELAY_DAYS);
    const old =
      from < recent ? [await archive(location, { from, to: earliest(to, new Date(Number(recent) - 1)) }, WEATHER)] : [];
    const young = to >= recent ? [await forecast(location, { from: latest(from, recent), to }, WEATHER)] : [];
    return [...old, ...young].flatMap((reply) => (reply ? rowsOf(reply, location) : []));
  };
}

/** What was forecast one, two and three days before each hour. Training learns from these what a live forecast is worth. */
export function previousRuns(context: Context, options: FetchOptions): Fetch {
  const where = { host: 'previous-runs-api', path: '/v1/forecast', query: oneModel(context) };
  const ask = professionalEndpoint(context, options, where);
  const suffixOf = (age: number): string => `_previous_day${age}`;
  const variables = PREVIOUS_DAYS.flatMap((age) => IN_EVERY_MODEL.map((name) => name + suffixOf(age)));
  return async (location, days) => {
    const reply = await ask(location, days, variables);
    if (!reply) return [];
    const now = new Date();
    return PREVIOUS_DAYS.flatMap((age) => {
      const { units, hours } = hoursOf(reply, suffixOf(age));
      const read = hourReader(location, units);
      return hours
        .flatMap((hour) => read(hour, new Date(0)))
        .map(({ values }) => ({
          table: weatherForecastsBronze,
          values: { ...values, issued_at: publicationOf(addDays(values.hour as Date, -age)) },
        }))
        .filter(({ values }) => values.issued_at <= now);
    });
  };
}
