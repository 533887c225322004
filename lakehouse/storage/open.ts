import type { StorageConfig } from '../../config/storage.ts';
import { once } from '../../support/collections.ts';
import { AisError } from '../../support/errors.ts';
import { fileStorage } from './file.ts';
import { type Storage, schemeOf } from './storage.ts';
import type { VendedCredentials } from './vended-credentials.ts';
import { webHdfsStorage } from './webhdfs.ts';

/** Storage for every kind of address. The AWS SDK is loaded only when one needs it. */
export function openStorage(config: StorageConfig, vended?: VendedCredentials): Storage {
  const s3 = once(async () => (await import('./s3.ts')).s3Storage(config, vended));
  const byScheme: Record<string, () => Storage | Promise<Storage>> = {
    file: () => fileStorage,
    hdfs: once(() => webHdfsStorage(config)),
    s3,
    s3a: s3,
  };
  const storageOf = async (uri: string): Promise<Storage> => {
    const open = byScheme[schemeOf(uri)];
    if (!open) throw new AisError(`Cannot open ${uri}; only local, hdfs: and s3: files are supported.`);
    return open();
  };
  return {
    read: async (uri) => (await storageOf(uri)).read(uri),
    write: async (uri, bytes) => (await storageOf(uri)).write(uri, bytes),
    create: async (uri, bytes) => (await storageOf(uri)).create(uri, bytes),
    exists: async (uri) => (await storageOf(uri)).exists(uri),
    list: async (uri) => (await storageOf(uri)).list(uri),
    names: async (uri, prefix) => (await storageOf(uri)).names(uri, prefix),
    upload: async (uri, path) => (await storageOf(uri)).upload(uri, path),
    download: async (uri, path) => (await storageOf(uri)).download(uri, path),
    remove: async (uri) => (await storageOf(uri)).remove(uri),
  };
}
