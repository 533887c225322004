import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { userInfo } from 'node:os';
import type { Readable } from 'node:stream';
import type { StorageConfig } from '../../config/storage.ts';
import { AisError } from '../../support/errors.ts';
import { jsonOf, type Reply, type Request, request, type Service } from './http.ts';
import { type Storage, transferSeconds } from './storage.ts';

interface FileStatus {
  readonly pathSuffix: string;
  readonly type: string;
  readonly length: number;
  readonly modificationTime: number;
}

const DEFAULT_PORT = 9870;
const OVERWRITE = { renameoptions: 'OVERWRITE' };
export const SAFE_MODE =
  'HDFS is in safe mode and takes no writes; wait for it to end, or have an administrator run "hdfs dfsadmin -safemode leave".';

/** HDFS through its HTTP interface, which needs no JVM. Simple authentication only. */
export function webHdfsStorage(config: StorageConfig): Storage {
  const service: Service = { name: 'HDFS', variable: 'HDFS_WEBHDFS_BASE', timeoutSeconds: config.timeout_seconds };
  const user = config.hdfs_user ?? userInfo().username;

  const checked = (reply: Reply, uri: string): Reply => {
    if (reply.status < 400) return reply;
    const { exception = '', message = `HTTP ${reply.status}` } = remoteException(reply);
    const [cause = ''] = message.split('\n');
    if (/safe ?mode/i.test(exception + cause)) throw new AisError(SAFE_MODE);
    if (reply.status === 401 || /AccessControl|Security/.test(exception)) {
      throw new AisError(`HDFS refused user ${user} access to ${uri}; set HADOOP_USER_NAME to a user who has it.`);
    }
    throw new AisError(
      `HDFS failed on ${uri} (${cause}); check the cluster, and that HDFS_WEBHDFS_BASE is its active NameNode.`,
    );
  };

  /** Nothing when the file does not exist. */
  const call = async (method: string, uri: string, parameters: Record<string, string>): Promise<Reply | undefined> => {
    const { host, path } = split(uri);
    const base = (config.hdfs_webhdfs ?? `http://${host}:${DEFAULT_PORT}`).replace(
      /(\/webhdfs\/v1)?\/*$/,
      '/webhdfs/v1',
    );
    const query = new URLSearchParams({ ...parameters, 'user.name': user });
    const url = `${base}${path.split('/').map(encodeURIComponent).join('/')}?${query}`;
    const reply = await request(service, url, { method });
    // Any other 404 comes from a server that is not WebHDFS, and must not pass for an empty warehouse.
    return remoteException(reply).exception === 'FileNotFoundException' ? undefined : checked(reply, uri);
  };

  /** The NameNode sends a transfer on to a DataNode. */
  const transfer = async (redirect: Reply, uri: string, init: Request = {}, bytes = 0): Promise<Reply> => {
    const dataNode = {
      timeoutSeconds: transferSeconds(service.timeoutSeconds, bytes),
      name: 'the HDFS DataNode',
      variable: 'its dfs.datanode.hostname',
    };
    return redirect.location ? checked(await request(dataNode, redirect.location, init), uri) : redirect;
  };

  const remove = async (uri: string): Promise<void> => void (await call('DELETE', uri, { op: 'DELETE' }));
  const exists = async (uri: string): Promise<boolean> =>
    (await call('GET', uri, { op: 'GETFILESTATUS' })) !== undefined;

  /** A file shows while it is still being written, so it gets its name only afterwards. */
  const publish = async (
    uri: string,
    body: Uint8Array | Readable,
    bytes: number,
    rename: Record<string, string>,
  ): Promise<boolean> => {
    const temporary = uri.replace(/[^/]*$/, `.${randomUUID()}.tmp`);
    const redirect = await call('PUT', temporary, { op: 'CREATE' });
    if (!redirect?.location) throw new AisError(`HDFS offered no DataNode for ${uri}; check that one is running.`);
    await transfer(
      redirect,
      uri,
      { method: 'PUT', body, headers: { 'content-type': 'application/octet-stream' } },
      bytes,
    );
    const renamed = await call('PUT', temporary, { op: 'RENAME', destination: split(uri).path, ...rename });
    if (renamed && jsonOf<{ boolean: boolean }>(renamed)?.boolean !== false) return true;
    await remove(temporary);
    if (!rename.renameoptions && (await exists(uri))) return false;
    throw new AisError(`HDFS would not rename a new file to ${uri}; check that nothing is removing its folder.`);
  };

  const list: Storage['list'] = async (uri) => {
    const reply = await call('GET', uri, { op: 'LISTSTATUS' });
    const listing = reply && jsonOf<{ FileStatuses: { FileStatus: FileStatus[] } }>(reply);
    return (listing?.FileStatuses.FileStatus ?? []).map(({ pathSuffix: name, type, modificationTime }) => ({
      name,
      modified: type === 'DIRECTORY' ? undefined : new Date(modificationTime),
    }));
  };

  return {
    exists,
    remove,
    // A plain rename fails when its target exists, which is also how Spark commits.
    create: (uri, bytes) => publish(uri, bytes, bytes.length, {}),
    write: async (uri, bytes) => void (await publish(uri, bytes, bytes.length, OVERWRITE)),
    upload: async (uri, path) => void (await publish(uri, createReadStream(path), (await stat(path)).size, OVERWRITE)),
    async download(uri, saveTo) {
      const status = await call('GET', uri, { op: 'GETFILESTATUS' });
      const redirect = status && (await call('GET', uri, { op: 'OPEN' }));
      if (redirect)
        await transfer(redirect, uri, { saveTo }, jsonOf<{ FileStatus: FileStatus }>(status)?.FileStatus.length);
      return !!redirect;
    },
    async read(uri) {
      const redirect = await call('GET', uri, { op: 'OPEN' });
      return redirect && (await transfer(redirect, uri)).body;
    },
    list,
    names: async (uri, prefix) => (await list(uri)).flatMap(({ name }) => (name.startsWith(prefix) ? name : [])),
  };
}

function remoteException(reply: Reply): { exception?: string; message?: string } {
  return (reply.status >= 400 && jsonOf<{ RemoteException?: object }>(reply)?.RemoteException) || {};
}

function split(uri: string): { host: string; path: string } {
  const [, host = '', path = '/'] = /^hdfs:\/\/([^/]*?)(?::\d+)?(\/.*)?$/s.exec(uri) ?? [];
  return { host, path };
}
