import { createReadStream, createWriteStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { localPath, schemeOf } from '../../../../lakehouse/storage/storage.ts';
import { AisError } from '../../../../support/errors.ts';
import type { Context } from '../../contract/context.ts';
import { firstBytes, isZip, memberNames, NETCDF_NAME, unzip } from '../../files/unzip.ts';
import { unreadable } from '../csv/text-lines.ts';
import { isParquet, parquetToCsv } from './parquet.ts';

/** A file to import, or one that a container holds. */
export interface Input {
  /** As the user knows it. */
  readonly path: string;
  /** Stored as its rows' `source_file`. */
  readonly name: string;
  /** Where its bytes are. */
  readonly file: string;
  readonly modified?: Date;
  /** It is a sheet, and the others may be all that its workbook is for. */
  readonly isSheet?: boolean;
}

const MAX_MEMBERS = 20_000;
/** What downloads carry beside their data. */
const NOT_DATA =
  /(^|\/)(\.|__MACOSX|~\$|node_modules|readme|licen[cs]e)|\.(pdf|md|html?|xml|docx?|png|jpe?g|ya?ml|py|r|ipynb)$/i;

export const inputAt = (path: string): Input => ({ path, name: basename(path), file: path });

/** What a folder, an archive, a workbook, a Parquet file or a pipe holds, as files; nothing for any other file. */
export async function contentsOf(context: Context, input: Input, scratch: string): Promise<Input[] | undefined> {
  const refuse = (error: unknown): never => {
    throw unreadable(error);
  };
  const stats = await stat(input.file).catch(refuse);
  const modified = input.modified ?? stats.mtime;
  const asFile = { ...input, file: join(scratch, 'content'), modified };
  const inside = (name: string): Pick<Input, 'path' | 'name'> => ({
    path: join(input.path, name),
    name: `${input.name}/${name}`,
  });
  if (stats.isDirectory()) {
    const { warehouse } = context.config.storage;
    const entries = await readdir(input.file).catch(refuse);
    // The folder may be the one that holds the warehouse.
    const isWarehouse = (name: string): boolean =>
      schemeOf(warehouse) === 'file' && resolve(input.file, name) === localPath(warehouse);
    const names = entries.filter((name) => !NOT_DATA.test(name) && !isWarehouse(name));
    return nonEmpty(names.sort().map((name) => ({ ...inside(name), file: join(input.file, name) })));
  }
  if (!stats.isFile()) {
    // A file is read more than once, which a pipe cannot be.
    await pipeline(createReadStream(input.file), createWriteStream(asFile.file)).catch(refuse);
    return [asFile];
  }
  const start = await firstBytes(input.file, 8).catch(refuse);
  if (start.toString('hex') === 'd0cf11e0a1b11ae1')
    throw new AisError('it is an old or locked workbook; save it as .xlsx or CSV');
  if (isParquet(start)) {
    await parquetToCsv(await context.embedded(), input.file, asFile.file);
    return [asFile];
  }
  if (!isZip(start)) return undefined;
  const names = await memberNames(input.file, MAX_MEMBERS);
  if (names.includes('xl/workbook.xml')) {
    const sheets = await (await import('./workbook.ts')).sheetsToCsv(input.file, scratch);
    if (sheets.length === 1) return sheets.map(({ file }) => ({ ...asFile, file }));
    return nonEmpty(sheets.map(({ name, file }) => ({ ...inside(name), file, modified, isSheet: true })));
  }
  // The parts of one ERA5 download are stored together.
  if (names.some((name) => NETCDF_NAME.test(name))) return undefined;
  const members = await unzip(input.file, scratch, (name) => !NOT_DATA.test(name), MAX_MEMBERS);
  return nonEmpty(members.map(({ name, file }) => ({ ...inside(name), file, modified })));
}

function nonEmpty(inputs: Input[]): Input[] {
  if (inputs.length === 0) throw new AisError('it holds no data files; check the path, or download it again');
  return inputs;
}
