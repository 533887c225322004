import { z } from 'zod';
import { addDays, addHours, dayChunks, earliest, isoDay, startOfHour } from '../../../../support/time.ts';
import { TimeZone } from '../../../../support/time-zone.ts';
import type { BronzeRow } from '../../../framework/bronze/bronze-batch.ts';
import { withinLocation } from '../../../framework/bronze/check-row.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { JsonFormat } from '../../../framework/import/format.ts';
import type { Fetch, FetchOptions } from '../../../framework/sources/hourly/declaration.ts';
import { HttpClient } from '../../../framework/sources/http/client.ts';
import { weatherRow } from '../weather-rows.ts';

const amount = z.number().min(-1e5).max(1e5).nullable().default(null);
const whole = amount.transform((value) => value && Math.round(value));
const epoch = z
  .number()
  .min(0)
  .max(5e9)
  .transform((seconds) => new Date(seconds * 1000));
const hourSchema = z.object({
  // `time` beside it is the local clock.
  time_epoch: epoch,
  temp_c: amount,
  dewpoint_c: amount,
  wind_kph: amount,
  wind_degree: amount,
  pressure_mb: amount,
  precip_mm: amount,
  cloud: amount,
  vis_km: amount,
  uv: amount,
  is_day: whole,
  will_it_rain: whole,
  chance_of_rain: whole,
  condition: z.object({ code: whole }).nullish(),
});
const replySchema = z.object({
  location: z.object({ lat: z.number(), lon: z.number(), localtime_epoch: epoch.optional() }),
  forecast: z.object({ forecastday: z.array(z.object({ hour: z.array(hourSchema) })) }),
});
type Reply = z.infer<typeof replySchema>;

const hoursOf = ({ forecast }: Reply): z.infer<typeof hourSchema>[] => forecast.forecastday.flatMap(({ hour }) => hour);

function rowsOf(hour: z.infer<typeof hourSchema>, issuedAt: Date): BronzeRow[] {
  const { dewpoint_c, uv, is_day, will_it_rain, chance_of_rain } = hour;
  return weatherRow(startOfHour(hour.time_epoch), issuedAt, {
    dewpoint_c,
    uv,
    is_day,
    will_it_rain,
    chance_of_rain,
    temperature_c: hour.temp_c,
    wind_speed_ms: hour.wind_kph && hour.wind_kph / 3.6,
    wind_dir_deg: hour.wind_degree,
    pressure_hpa: hour.pressure_mb,
    precipitation_mm: hour.precip_mm,
    cloud_cover_pct: hour.cloud,
    visibility_km: hour.vis_km,
    condition_code: hour.condition?.code ?? null,
  });
}

/** A call a day, as only paid plans take a range. */
export function weatherApi(context: Context, { useCache }: FetchOptions): Fetch {
  const client = new HttpClient(context, {
    name: 'WeatherAPI',
    baseUrl: context.config.sources.weatherapi.base_url,
    secrets: ['WEATHERAPI_KEY'],
  });
  return async ({ latitude, longitude, timezone }, { from, to }) => {
    const now = new Date();
    // Its days are local ones. A place from a locations file has no zone, and few clocks are further from the sun's.
    const zone = new TimeZone(timezone);
    const local = (time: Date, slackHours: number): Date =>
      timezone === 'UTC' ? addHours(time, longitude / 15 + slackHours) : new Date(zone.wallTime(Number(time)));
    const rows: BronzeRow[] = [];
    const last = earliest(local(to, 3.5), local(now, -1.5));
    for (const { from: day } of dayChunks({ from: local(from, -1.5), to: last }, 1)) {
      const query = { key: context.env.WEATHERAPI_KEY, q: `${latitude},${longitude}`, dt: isoDay(day) };
      const reply = await client.json('/v1/history.json', replySchema, {
        query,
        cacheable: useCache && day < addDays(now, -2),
      });
      rows.push(...hoursOf(reply).flatMap((hour) => rowsOf(hour, now)));
    }
    return rows;
  };
}

export const weatherApiJson: JsonFormat = {
  source: 'weatherapi',
  title: 'WeatherAPI',
  recognise: (json) => 'forecast' in json && 'forecastday' in Object(json.forecast),
  read(json, { location, savedAt, parse }) {
    const reply = parse(replySchema, json);
    const { lat, lon, localtime_epoch: askedAt = savedAt } = reply.location;
    return hoursOf(reply).map((hour) => ({
      text: hour.time_epoch.toISOString(),
      read: () => withinLocation(location, lat, lon) && rowsOf(hour, earliest(askedAt, savedAt)),
    }));
  },
};
