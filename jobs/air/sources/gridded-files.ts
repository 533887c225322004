// Takes a gridded or trajectory file into the warehouse, whether it was imported or downloaded.

import { stat } from 'node:fs/promises';
import { posix } from 'node:path';
import { boundsOf, regionOf } from '../../../config/location.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import type { DataKind } from '../../../tables/air-quality.ts';
import { arlFiles, era5Files, trajectoryRuns } from '../../../tables/origin.ts';
import { maiacSummaries, s5pSummaries } from '../../../tables/satellite.ts';
import type { BronzeRow, Values } from '../../framework/bronze/bronze-batch.ts';
import type { Context } from '../../framework/contract/context.ts';
import { BadFile } from '../../framework/files/bad-file.ts';
import { checksumOf, type IncomingFile, rawUri } from '../../framework/files/raw-store.ts';
import { firstBytes, isZip } from '../../framework/files/unzip.ts';
import { describeArl } from '../trajectory/arl/describe.ts';
import { isArl } from '../trajectory/arl/read.ts';
import { importedRuns } from '../trajectory/imported-runs.ts';
import { isTdump } from '../trajectory/tdump.ts';
import { nearestCell, readEra5 } from './era5/read.ts';
import { checkConvertible } from './era5/to-arl.ts';
import { isHdf4, readMaiac } from './maiac/read.ts';
import type { NetCdf } from './netcdf/netcdf.ts';
import { isClassic, isHdf5, withParts } from './netcdf/open.ts';
import { isSwath, readSwath } from './sentinel5p/read.ts';

interface Recognised {
  readonly title: string;
  readonly folder: string;
  readonly table: TableDefinition;
  readonly kind: DataKind;
  readonly coversLocation: boolean;
  /** Each has `first_time`. */
  readonly rows: readonly Values[];
  readonly warning?: string | undefined;
}

/** By the file's first bytes, whatever its name. */
async function recognise(incoming: IncomingFile): Promise<Recognised | undefined> {
  const { path, name, location } = incoming;
  const start = await firstBytes(path, 200).catch(() => Buffer.alloc(0));
  if (isClassic(start) || isHdf5(start) || isZip(start))
    return withParts(path, (parts) => recogniseNetCdf(parts, incoming));
  if (isHdf4(start)) {
    const row = await readMaiac(path, name, location);
    const coversLocation = !!row.pixel_count;
    return { title: 'MAIAC', folder: 'maiac', table: maiacSummaries, kind: 'measured', coversLocation, rows: [row] };
  }
  if (isArl(start)) {
    const { covers, ...row } = describeArl(path, location);
    return { title: 'ARL', folder: 'arl', table: arlFiles, kind: 'model_output', coversLocation: covers, rows: [row] };
  }
  if (isTdump(start)) {
    const runs = await importedRuns(incoming);
    return { title: 'tdump', folder: 'tdump', table: trajectoryRuns, kind: 'model_output', ...runs };
  }
  if (start.toString('latin1', 0, 4) === 'GRIB') throw new BadFile('it is GRIB; download it as NetCDF');
  return undefined;
}

function recogniseNetCdf(parts: readonly NetCdf[], { location, source }: IncomingFile): Recognised {
  if (parts[0] && isSwath(parts[0])) {
    if (parts.length > 1) throw new BadFile('it holds several Sentinel-5P files; unpack it and import them');
    const { product, period, publishedAt, pixels } = readSwath(parts[0]);
    const city = pixels(boundsOf(location));
    const valid = city.flatMap(({ value }) => value ?? []);
    const row = {
      product,
      first_time: period.from,
      last_time: period.to,
      published_at: publishedAt,
      pixel_count: city.length,
      valid_count: valid.length,
      value_mean: valid.length > 0 ? valid.reduce((sum, value) => sum + value) / valid.length : null,
    };
    const coversLocation = pixels(regionOf(location)).length > 0;
    return {
      title: `Sentinel-5P ${product}`,
      folder: `sentinel5p/${product}`,
      table: s5pSummaries,
      kind: 'measured',
      coversLocation,
      rows: [row],
    };
  }
  const era5 = readEra5(parts);
  if (era5.kind === 'pressure_levels' && source === 'import') checkConvertible(era5);
  const first_time = era5.times[0] ?? new Date();
  const last_time = era5.times.at(-1) ?? first_time;
  const row = {
    dataset_type: era5.kind,
    first_time,
    last_time,
    year: first_time.getUTCFullYear(),
    month: first_time.getUTCMonth() + 1,
    variables: era5.variables.join(','),
  };
  return {
    title: `ERA5 ${era5.kind.replace('_', ' ')}`,
    folder: `era5/${era5.kind}`,
    table: era5Files,
    kind: 'model_output',
    rows: [row],
    coversLocation: nearestCell(era5, location.latitude, location.longitude) !== undefined,
    warning:
      era5.kind === 'pressure_levels' && !era5.variables.includes('w')
        ? 'it has no vertical velocity, so its trajectories keep their pressure'
        : undefined,
  };
}

/** Nothing for a file of none of these kinds. The rows are not yet written, but the file that they name is. */
export async function storeRawFile(
  context: Context,
  incoming: IncomingFile,
): Promise<{ title: string; rows: BronzeRow[] } | undefined> {
  const { path, name, location, source } = incoming;
  const found = await recognise(incoming);
  if (!found) return undefined;
  // A service's file that misses the city is kept all the same, or it would be fetched again every time.
  if (!found.coversLocation && source === 'import')
    throw new BadFile(`it does not cover ${location.name}; choose another --location`);
  if (found.warning) context.log.warn('file_incomplete', `${name}: ${found.warning}.`, { file: name });
  const checksum = await checksumOf(path);
  const { name: stem, ext } = posix.parse(name);
  const uri = rawUri(
    context,
    found.folder,
    found.rows[0]?.first_time as Date,
    `${stem.slice(0, 120)}_${checksum.slice(0, 8)}${ext.slice(0, 12)}`,
  );
  if (!incoming.dryRun) await context.warehouse.storage.upload(uri, path);
  const now = new Date();
  const common = {
    location_id: location.id,
    checksum,
    source,
    data_kind: incoming.dataKind === 'simulated' ? 'simulated' : found.kind,
    file_name: name,
    file_path: uri,
    file_size: (await stat(path)).size,
    ingested_at: now,
    created_at: now,
    spark_processed_at: now,
    // The names that the ARL and trajectory tables have for the same things.
    source_nc: uri,
    arl_path: found.table === arlFiles ? uri : null,
    output_path: uri,
    output_checksum: checksum,
  };
  return { title: found.title, rows: found.rows.map((row) => ({ table: found.table, values: { ...common, ...row } })) };
}
