import { uniq } from 'es-toolkit/array/uniq';
import type { Location } from '../../../config/location.ts';
import { addHours, dayChunks, isoDay, type Period } from '../../../support/time.ts';
import { arlFiles } from '../../../tables/origin.ts';
import type { Context } from '../../framework/contract/context.ts';
import { NotPublished, type RemoteFile } from '../../framework/sources/files/declaration.ts';
import { HttpClient, ServiceError } from '../../framework/sources/http/client.ts';

/** The files that `sources.arl.url` names for the days whose hours are not all stored. One that still grows is fetched again. */
export async function listArl(
  context: Context,
  location: Location,
  period: Period,
  again: boolean,
): Promise<RemoteFile[]> {
  const { url: template = '' } = context.config.sources.arl;
  const client = new HttpClient(context, { name: 'The ARL archive', baseUrl: new URL(template).origin });
  const stored = again
    ? []
    : (await context.warehouse.read(arlFiles, { location_id: location.id })).filter(
        ({ met_source }) => met_source !== 'ERA5',
      );
  const days = dayChunks(period, 1).map(({ from }) => from);
  const open = days.filter(
    (day) => !stored.some(({ first_time, last_time }) => first_time <= day && last_time >= addHours(day, 18)),
  );
  return uniq(open.map((day) => addressOn(template, day))).map((url) => ({
    name: url.slice(url.lastIndexOf('/') + 1),
    download: (target) =>
      client.download(url, target).catch((error) => {
        throw error instanceof ServiceError && error.status === 404 ? new NotPublished() : error;
      }),
  }));
}

function addressOn(template: string, day: Date): string {
  const [yyyy = '', mm, dd] = isoDay(day).split('-');
  const mon = day.toLocaleString('en-US', { month: 'short', timeZone: 'UTC' }).toLowerCase();
  const parts: Record<string, unknown> = { yyyy, yy: yyyy.slice(2), mm, dd, mon, week: Math.ceil(Number(dd) / 7) };
  return template.replace(/\{(\w+)\}/g, (whole, name) => String(parts[name] ?? whole));
}
