import { withScratch } from '../../../framework/files/raw-store.ts';
import type { NetCdf } from './netcdf.ts';
import { openNetCdf } from './open.ts';
import { netCdfFilesIn } from './unzip.ts';

/** Gives `use` the NetCDF file, or each one in its zip archive. */
export function withParts<T>(path: string, use: (parts: readonly NetCdf[]) => T | Promise<T>): Promise<T> {
  return withScratch(async (scratch) => {
    const parts: NetCdf[] = [];
    try {
      for (const member of await netCdfFilesIn(path, scratch)) parts.push(await openNetCdf(member));
      return await use(parts);
    } finally {
      for (const part of parts) part.close();
    }
  });
}
