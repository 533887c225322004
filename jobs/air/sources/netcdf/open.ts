import { BadFile } from '../../../framework/files/bad-file.ts';
import { withScratch } from '../../../framework/files/raw-store.ts';
import { firstBytes, isZip, NETCDF_NAME, unzip } from '../../../framework/files/unzip.ts';
import type { NetCdf } from './netcdf.ts';

const MAX_MEMBERS = 100;

export const isClassic = (start: Buffer): boolean => start.toString('latin1', 0, 3) === 'CDF' && (start[3] ?? 9) <= 5;

export const isHdf5 = (start: Buffer): boolean => start.toString('latin1', 0, 4) === '\x89HDF';

async function openNetCdf(path: string): Promise<NetCdf> {
  const start = await firstBytes(path, 4);
  if (isClassic(start)) return (await import('./classic.ts')).openClassic(path);
  if (isHdf5(start)) return (await import('./hdf5.ts')).openHdf5(path);
  throw new BadFile('it is not NetCDF; download it again in that format');
}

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

/** The file itself, or the NetCDF files in it when it is a zip archive, whatever its name. */
async function netCdfFilesIn(path: string, scratch: string): Promise<string[]> {
  if (!isZip(await firstBytes(path, 4))) return [path];
  const members = await unzip(path, scratch, (name) => NETCDF_NAME.test(name), MAX_MEMBERS);
  if (members.length === 0) throw new BadFile('it is a zip archive without NetCDF files; download it again');
  return members.map(({ file }) => file);
}
