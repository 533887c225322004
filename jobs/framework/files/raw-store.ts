import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Location } from '../../../config/location.ts';
import { localPath, schemeOf } from '../../../lakehouse/storage/storage.ts';
import { sha256 } from '../../../support/hash.ts';
import type { DataKind } from '../../../tables/air-quality.ts';
import type { Context } from '../contract/context.ts';
import { BadFile, MissingRawFile } from './bad-file.ts';

const RAW = '/raw/';

export async function withScratch<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'ais-files-'));
  return use(folder).finally(() => rm(folder, { recursive: true, force: true }));
}

export async function checksumOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}

/** `raw/KIND/year=YYYY/month=MM/NAME` in the warehouse. */
export function rawUri({ config }: Context, kind: string, time: Date, name: string): string {
  const [year, month] = time.toISOString().split('-');
  return `${config.storage.warehouse}${RAW}${kind}/year=${year}/month=${month}/${name.replace(/[^\w.-]/g, '_')}`;
}

/** A stored file where readers can seek in it. It is looked for in this warehouse, wherever that was when it was stored. */
export async function localCopy({ config, warehouse }: Context, storedUri: string, scratch: string): Promise<string> {
  const relative = storedUri.slice(storedUri.lastIndexOf(RAW));
  if (!relative.startsWith(RAW) || relative.split('/').includes('..'))
    throw new BadFile(`it is not in the warehouse's raw folder; load it with "ais import"`);
  const uri = config.storage.warehouse + relative;
  const copy = schemeOf(uri) === 'file' ? localPath(uri) : join(await mkdtemp(join(scratch, 'copy-')), 'file');
  const found =
    schemeOf(uri) === 'file' ? await warehouse.storage.exists(uri) : await warehouse.storage.download(uri, copy);
  if (!found) throw new MissingRawFile(`${uri} is missing; restore it, or import it again`);
  return copy;
}

export async function verifiedCopy(context: Context, uri: string, checksum: string, scratch: string): Promise<string> {
  const copy = await localCopy(context, uri, scratch);
  if ((await checksumOf(copy)) !== checksum) throw changedFile();
  return copy;
}

/** For a file that is small enough to hold. */
export async function verifiedBytes(context: Context, uri: string, checksum: string, scratch: string): Promise<Buffer> {
  const bytes = await readFile(await localCopy(context, uri, scratch));
  if (sha256(bytes) !== checksum) throw changedFile();
  return bytes;
}

function changedFile(): MissingRawFile {
  return new MissingRawFile('its checksum has changed since it was stored; import it again');
}

export interface IncomingFile {
  readonly path: string;
  readonly name: string;
  readonly location: Location;
  /** `import`, or the service that it came from. */
  readonly source: string;
  readonly dataKind: DataKind;
  readonly dryRun: boolean;
}
