// The Copernicus Climate Data Store: a request is queued, polled, and then downloaded.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { type Location, regionOf } from '../../../../config/location.ts';
import { groupBy } from '../../../../support/collections.ts';
import { AisError } from '../../../../support/errors.ts';
import { addDays, dayChunks, earliest, HOUR_MS, isoDay, type Period, startOfDay } from '../../../../support/time.ts';
import { era5Files } from '../../../../tables/origin.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { RemoteFile } from '../../../framework/sources/files/declaration.ts';
import { HttpClient } from '../../../framework/sources/http/client.ts';
import type { Era5Kind } from './read.ts';

const PUBLISHED_AFTER_DAYS = 6;
const MAX_QUEUE_HOURS = 5;
/** A result's checksum is its object store's ETag, which from this size on is not the file's MD5. */
const MULTIPART_BYTES = 100 * 2 ** 20;
const SURFACE_VARIABLES = [
  '2m_temperature',
  '2m_dewpoint_temperature',
  '10m_u_component_of_wind',
  '10m_v_component_of_wind',
  'surface_pressure',
  'total_precipitation',
  'boundary_layer_height',
];

const jobSchema = z.object({
  status: z.string(),
  links: z.array(z.object({ rel: z.string().nullish(), href: z.string() })).default([]),
});
const resultSchema = z.object({
  asset: z.object({
    value: z.object({ href: z.string(), 'file:size': z.number().optional(), 'file:checksum': z.string().optional() }),
  }),
});

/** A file a month, for the days that no stored file covers. */
export async function listEra5(
  context: Context,
  location: Location,
  period: Period,
  kind: Era5Kind,
  again: boolean,
): Promise<RemoteFile[]> {
  const stored = again
    ? []
    : await context.warehouse.read(era5Files, { location_id: location.id, dataset_type: kind, source: 'cds' });
  const to = earliest(period.to, addDays(startOfDay(new Date()), -PUBLISHED_AFTER_DAYS));
  let run = 0;
  const missing = dayChunks({ from: period.from, to }, 1).flatMap(({ from: day }) => {
    const isStored = stored.some(({ first_time, last_time }) => startOfDay(first_time) <= day && last_time >= day);
    if (isStored) run++;
    return isStored ? [] : { day: isoDay(day), run };
  });
  return [...groupBy(missing, (each) => `${each.day.slice(0, 7)} ${each.run}`).values()].map((group) => {
    const days = group.map(({ day }) => day);
    return {
      name: `era5_${kind}_${days[0]?.slice(0, 7).replace('-', '')}.nc`,
      download: (target) => retrieve(context, kind, inputsFor(context, location, kind, days), target),
    };
  });
}

function inputsFor({ config: { era5 } }: Context, location: Location, kind: Era5Kind, days: readonly string[]): object {
  const { north, west, south, east } = regionOf(location);
  const [year, month] = days[0]?.split('-') ?? [];
  const what =
    kind === 'surface'
      ? {
          variable: SURFACE_VARIABLES,
          time: Array.from({ length: 24 }, (_, hour) => `${String(hour).padStart(2, '0')}:00`),
        }
      : {
          variable: era5.pressure_level_variables,
          pressure_level: era5.pressure_levels.map(String),
          time: era5.pressure_levels_time_utc,
        };
  return {
    product_type: ['reanalysis'],
    year: [year],
    month: [month],
    day: days.map((day) => day.slice(8)),
    ...what,
    area: [north, west, south, east < west ? east + 360 : east],
    data_format: 'netcdf',
    download_format: 'unarchived',
  };
}

async function retrieve(context: Context, kind: Era5Kind, inputs: object, target: string): Promise<void> {
  const { config, env, signal, log } = context;
  const credentials = { 'private-token': env.CDS_API_KEY ?? '' };
  const client = new HttpClient(context, {
    domain: 'copernicus.eu',
    name: 'The Climate Data Store',
    baseUrl: config.sources.cds.base_url,
    secrets: ['CDS_API_KEY'],
    credentials,
  });
  const dataset = kind === 'surface' ? 'reanalysis-era5-single-levels' : 'reanalysis-era5-pressure-levels';
  let job = await client.json(`/retrieve/v1/processes/${dataset}/execution`, jobSchema, { body: { inputs } });
  const monitor = job.links.find(({ rel }) => rel === 'monitor')?.href;
  if (!monitor)
    throw new AisError(
      'The Climate Data Store gave no address to follow the request at; check "sources.cds.base_url".',
    );
  const deadline = Date.now() + MAX_QUEUE_HOURS * HOUR_MS;
  for (let polls = 0; ['accepted', 'running'].includes(job.status) && Date.now() < deadline; polls++) {
    log.progress(`The Climate Data Store has the request as ${job.status}`);
    await sleep(Math.min(60, config.sources.retry_seconds * 1.5 ** polls) * 1000, undefined, { signal });
    job = await client.json(monitor, jobSchema);
  }
  if (job.status !== 'successful') {
    throw new AisError(
      `The Climate Data Store left the request ${job.status}; see its reason under "Your requests" on that site, and run again.`,
    );
  }
  const { value } = (
    await client.json(job.links.find(({ rel }) => rel === 'results')?.href ?? `${monitor}/results`, resultSchema)
  ).asset;
  const bytes = value['file:size'];
  const isMd5 = bytes !== undefined && bytes < MULTIPART_BYTES;
  const md5 = isMd5 ? /^[0-9a-f]{28,32}$/.exec(value['file:checksum'] ?? '')?.[0] : undefined;
  await client.download(new URL(value.href, monitor).href, target, { bytes, md5 });
}
