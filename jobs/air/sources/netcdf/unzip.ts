import { createWriteStream } from 'node:fs';
import { mkdtemp, open } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import yauzl from 'yauzl';
import { codeOf, messageOf } from '../../../../support/errors.ts';
import { BadFile, corruptFile } from '../../../framework/files/bad-file.ts';

const MAX_MEMBERS = 100;
const MAX_GIGABYTES = 32;

export async function firstBytes(path: string, count: number): Promise<Buffer> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(count), 0, count, 0).finally(() => file.close());
  return buffer.subarray(0, bytesRead);
}

export const isZip = (start: Buffer): boolean => start.toString('latin1', 0, 4) === 'PK\x03\x04';

/** The file itself, or the NetCDF files in it when it is a zip archive, whatever its name. */
export async function netCdfFilesIn(path: string, scratch: string): Promise<string[]> {
  if (!isZip(await firstBytes(path, 4))) return [path];
  const folder = await mkdtemp(join(scratch, 'zip-'));
  const paths: string[] = [];
  let members = 0;
  let bytes = 0;
  try {
    const archive = await yauzl.openPromise(path);
    for await (const entry of archive.eachEntry()) {
      bytes += entry.uncompressedSize;
      if (++members > MAX_MEMBERS || bytes > MAX_GIGABYTES * 2 ** 30) {
        throw new BadFile(
          `it unpacks to over ${MAX_MEMBERS} files or ${MAX_GIGABYTES} GB; unpack it and import the parts`,
        );
      }
      if (!/^(?!__MACOSX).*\.nc4?$/i.test(entry.fileName)) continue;
      // The names in an archive are never used as paths.
      const target = join(folder, `${paths.length}.nc`);
      await pipeline(await archive.openReadStreamPromise(entry), createWriteStream(target));
      paths.push(target);
    }
  } catch (error) {
    throw error instanceof BadFile || codeOf(error)?.startsWith('E')
      ? error
      : corruptFile(messageOf(error).split('.')[0] ?? '');
  }
  if (paths.length === 0)
    throw new BadFile('it is a zip archive or a workbook without NetCDF files; unpack it or save it as CSV');
  return paths;
}
