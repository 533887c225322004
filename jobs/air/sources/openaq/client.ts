import { z } from 'zod';
import { boundsOf, type Location } from '../../../../config/location.ts';
import { groupBy } from '../../../../support/collections.ts';
import { addDays, addHours, isoSeconds, type Period, startOfDay } from '../../../../support/time.ts';
import type { BronzeRow } from '../../../framework/bronze/bronze-batch.ts';
import { orSetAside, SetAside } from '../../../framework/bronze/set-aside.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { Fetch, FetchOptions } from '../../../framework/sources/hourly/declaration.ts';
import { type Call, HttpClient, ServiceError } from '../../../framework/sources/http/client.ts';
import { coordinatesSchema, hourSchema, instantSchema, measurementRow } from './hours.ts';

const PAGE_SIZE = 1000;
const PM25_ID = 2;
const TOO_WIDE = 408;
const LIMITS = [
  { calls: 60, seconds: 60 },
  { calls: 2000, seconds: 3600 },
];

const stationSchema = z.object({
  id: z.int(),
  name: z.string().nullish(),
  isMobile: z.boolean().nullish(),
  isMonitor: z.boolean().nullish(),
  coordinates: coordinatesSchema,
  sensors: z.array(z.object({ id: z.int(), parameter: z.object({ name: z.string() }) })),
  datetimeFirst: instantSchema.nullish(),
  datetimeLast: instantSchema.nullish(),
});
type Station = z.infer<typeof stationSchema>;
type Hour = z.infer<typeof hourSchema>;

export function openAq(context: Context, { useCache }: FetchOptions): Fetch {
  const { base_url: baseUrl, parameters, monitors_only } = context.config.sources.openaq;
  const credentials = { 'x-api-key': context.env.OPENAQ_API_KEY ?? '' };
  const client = new HttpClient(context, {
    name: 'OpenAQ',
    baseUrl,
    limits: LIMITS,
    secrets: ['OPENAQ_API_KEY'],
    credentials,
  });
  const stationsById = new Map<string, Station[]>();

  /** The count in a reply may be text such as ">1000", so only a short page shows the end. */
  async function allPages<T>(path: string, item: z.ZodType<T>, { query, cacheable }: Call): Promise<T[]> {
    const items: T[] = [];
    for (let page = 1; items.length === (page - 1) * PAGE_SIZE; page++) {
      const call = { query: { ...query, limit: PAGE_SIZE, page }, cacheable };
      items.push(...(await client.json(path, z.object({ results: z.array(item) }), call)).results);
    }
    return items;
  }

  async function stationsOf(location: Location): Promise<Station[]> {
    const { west, south, east, north } = boundsOf(location);
    const bbox = [Math.max(west, -180), south, Math.min(east, 180), north]
      .map((degrees) => degrees.toFixed(4))
      .join(',');
    const found = await allPages('/v3/locations', stationSchema, { query: { bbox, parameters_id: PM25_ID } });
    return found.filter(
      ({ id, isMobile, isMonitor }) =>
        !isMobile && (isMonitor || !monitors_only) && !location.exclude_stations?.includes(String(id)),
    );
  }

  async function hoursOf(sensor: number, { from, to }: Period): Promise<Hour[]> {
    // The filter is on the end of an hour, so the range runs an hour past ours.
    const query = { datetime_from: isoSeconds(from), datetime_to: isoSeconds(addHours(new Date(Number(to) + 1), 1)) };
    const cacheable = useCache && to < addDays(new Date(), -1);
    return allPages(`/v3/sensors/${sensor}/hours`, hourSchema, { query, cacheable }).catch(async (error) => {
      const middle = startOfDay((Number(from) + Number(to) + 1) / 2);
      if (!(error instanceof ServiceError && error.status === TOO_WIDE && middle > from)) throw error;
      return [
        ...(await hoursOf(sensor, { from, to: new Date(Number(middle) - 1) })),
        ...(await hoursOf(sensor, { from: middle, to })),
      ];
    });
  }

  return async (location, days, guarded) => {
    const stations = stationsById.get(location.id) ?? (await stationsOf(location));
    stationsById.set(location.id, stations);
    const results: (BronzeRow | SetAside)[] = [];
    for (const { id, name = null, coordinates, sensors, datetimeFirst: first, datetimeLast: last } of stations) {
      if (!last || last.utc < days.from || (first && first.utc > addHours(days.to, 1))) continue;
      const station = { station_id: String(id), station_name: name, ...coordinates };
      for (const sensor of sensors.filter(({ parameter }) => parameters.some((wanted) => wanted === parameter.name))) {
        for (const hour of await guarded(`${id}/${sensor.id}`, () => hoursOf(sensor.id, days)))
          results.push(orSetAside(() => measurementRow(hour, station)));
      }
    }
    const faults = groupBy(
      results.filter((result) => result instanceof SetAside),
      ({ reason }) => reason,
    );
    if (faults.size > 0) {
      const by_reason = Object.fromEntries([...faults].map(([reason, { length }]) => [reason, length]));
      context.log.record('info', 'values_dropped', `OpenAQ sent unusable values for ${location.id}`, { by_reason });
    }
    return results.flatMap((result) => (result instanceof SetAside ? [] : result));
  };
}
