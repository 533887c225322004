import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { access, copyFile, link, mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { mapConcurrently } from '../../support/collections.ts';
import { AisError, codeOf, messageOf } from '../../support/errors.ts';
import { type Entry, localPath, type Storage } from './storage.ts';

const REMEDIES: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full; free some space and run again',
  EDQUOT: 'the disk quota is used up; free some space and run again',
  EACCES: 'permission was denied; give this user access or choose another folder',
  EROFS: 'the file system is read-only; choose a writable folder',
  ENOTDIR: 'part of the path is a file, not a folder; choose another folder',
};

type Content = Uint8Array | AsyncIterable<Uint8Array>;

export const fileStorage: Storage = {
  read: (uri) => attempt('read', uri, (path) => readFile(path), { ENOENT: undefined }),
  exists: (uri) => attempt('read', uri, (path) => access(path).then(() => true), { ENOENT: false }),
  list: (uri) => attempt('list', uri, entriesOf, { ENOENT: [] }),
  names: async (uri, prefix) =>
    (await attempt('list', uri, (path) => readdir(path), { ENOENT: [] })).filter((name) => name.startsWith(prefix)),
  upload: (uri, source) => attempt('write', uri, (path) => publish(path, createReadStream(source), replace)),
  download: (uri, target) => attempt('read', uri, (path) => copyFile(path, target).then(() => true), { ENOENT: false }),
  remove: (uri) => attempt('remove', uri, (path) => rm(path, { force: true })),
  write: (uri, bytes) => attempt('write', uri, (path) => publish(path, bytes, replace)),
  // Unlike a rename, a hard link fails when its name is taken.
  create: (uri, bytes) =>
    attempt('write', uri, (path) => publish(path, bytes, link).then(() => true), { EEXIST: false }),
};

async function entriesOf(folder: string): Promise<Entry[]> {
  const entries = await mapConcurrently(await readdir(folder), async (name) => {
    // Another writer's temporary file may be gone by now.
    const found = await stat(join(folder, name)).catch(() => undefined);
    return found ? { name, modified: found.isDirectory() ? undefined : found.mtime } : [];
  });
  return entries.flat();
}

/** Puts the bytes on disk under a temporary name first, so that a crash never leaves half a file at `path`. */
async function publish(path: string, bytes: Content, name: (from: string, to: string) => Promise<void>): Promise<void> {
  const folder = dirname(path);
  const temporary = join(folder, `.${randomUUID()}.tmp`);
  await mkdir(folder, { recursive: true });
  try {
    await flush(temporary, bytes);
    await name(temporary, path);
    // Windows cannot open a folder, and needs no such flush.
    if (process.platform !== 'win32') await flush(folder);
  } finally {
    await rm(temporary, { force: true });
  }
}

async function flush(path: string, bytes?: Content): Promise<void> {
  const handle = await open(path, bytes ? 'wx' : 'r');
  try {
    if (bytes) await writeFile(handle, bytes);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

async function replace(from: string, to: string): Promise<void> {
  // Hadoop keeps a checksum beside each local file it writes, and refuses a file that no longer matches it.
  await rm(join(dirname(to), `.${basename(to)}.crc`), { force: true });
  await rename(from, to);
}

async function attempt<T, Fallback = never>(
  verb: string,
  uri: string,
  action: (path: string) => Promise<T>,
  fallbacks: Readonly<Record<string, Fallback>> = {},
): Promise<T | Fallback> {
  const path = localPath(uri);
  try {
    return await action(path);
  } catch (error) {
    const code = codeOf(error) ?? '';
    if (code in fallbacks) return fallbacks[code] as Fallback;
    throw new AisError(`Cannot ${verb} ${path}: ${REMEDIES[code] ?? messageOf(error)}.`, { cause: error });
  }
}
