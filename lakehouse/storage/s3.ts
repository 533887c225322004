import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  type HeadObjectOutput,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
  type S3ClientConfig,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import type { StorageConfig } from '../../config/storage.ts';
import { AisError } from '../../support/errors.ts';
import { ownAwsCredentials } from './aws-credentials.ts';
import { type Service, unreachable } from './http.ts';
import { AccessRefused, type Entry, type Storage, transferSeconds } from './storage.ts';
import type { StorageProperties, VendedCredentials } from './vended-credentials.ts';

type Action<T> = (
  client: S3Client,
  object: { Bucket: string; Key: string },
  options: { abortSignal: AbortSignal },
) => Promise<T>;

/** S3 through the AWS SDK, which finds credentials in its usual places. */
export function s3Storage(config: StorageConfig, vended?: VendedCredentials): Storage {
  const { s3_endpoint: endpoint, s3_region: region, timeout_seconds } = config;
  const service: Service = { name: 'S3', variable: 'AWS_ENDPOINT_URL_S3', timeoutSeconds: timeout_seconds };
  const clientFor = s3Clients(config, vended);

  /** Nothing when the answer has one of the `expected` statuses. */
  async function attempt<T>(
    uri: string,
    action: Action<T>,
    expected: readonly number[] = [],
    bytes = 0,
  ): Promise<T | undefined> {
    const [, Bucket = '', Key = ''] = /^s3a?:\/\/([^/]+)\/?(.*)$/s.exec(uri) ?? [];
    const client = await clientFor(uri);
    const abortSignal = AbortSignal.timeout(transferSeconds(timeout_seconds, bytes) * 1000);
    try {
      return await action(client, { Bucket, Key }, { abortSignal });
    } catch (error) {
      const remedy = 'check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and their rights on the bucket';
      if ((error as Error).name === 'CredentialsProviderError')
        throw new AccessRefused(`No credentials for S3 were found; ${remedy}.`);
      if (!(error instanceof S3ServiceException))
        throw unreachable(service, endpoint ?? region, abortSignal.reason ?? error);
      const status = error.$metadata.httpStatusCode ?? 0;
      if (error.name === 'NoSuchBucket')
        throw new AisError(`There is no S3 bucket ${Bucket}; create it, or check its name.`);
      if (expected.includes(status)) return undefined;
      if (status === 401 || status === 403)
        throw new AccessRefused(`S3 refused access to ${uri} (${error.name}); ${remedy}.`);
      throw new AisError(
        `S3 failed on ${uri} (${error.name}: ${error.message}); check the server and AWS_REGION, and run again.`,
      );
    }
  }

  const head = (uri: string): Promise<HeadObjectOutput | undefined> =>
    attempt(uri, (client, object, options) => client.send(new HeadObjectCommand(object), options), [404]);
  const read: Storage['read'] = (uri) =>
    attempt(
      uri,
      async (client, object, options) => {
        const { Body } = await client.send(new GetObjectCommand(object), options);
        return Buffer.from((await Body?.transformToByteArray()) ?? []);
      },
      [404],
    );

  async function list(uri: string, prefix = ''): Promise<Entry[]> {
    const entries: Entry[] = [];
    let ContinuationToken: string | undefined;
    do {
      const page = await attempt(`${uri}/${prefix}`, (client, { Bucket, Key: Prefix }, options) =>
        client.send(new ListObjectsV2Command({ Bucket, Prefix, Delimiter: '/', ContinuationToken }), options),
      );
      const add = (key = '', modified?: Date): void => {
        const name = /([^/]+)\/?$/.exec(key)?.[1];
        if (name) entries.push({ name, modified });
      };
      for (const { Key, LastModified } of page?.Contents ?? []) add(Key, LastModified);
      for (const { Prefix } of page?.CommonPrefixes ?? []) add(Prefix);
      ContinuationToken = page?.NextContinuationToken;
    } while (ContinuationToken);
    return entries;
  }

  return {
    read,
    exists: async (uri) => !!(await head(uri)),
    async upload(uri, path) {
      const { size } = await stat(path);
      const put: Action<unknown> = (client, object, options) =>
        client.send(new PutObjectCommand({ ...object, Body: createReadStream(path), ContentLength: size }), options);
      await attempt(uri, put, [], size);
    },
    async download(uri, path) {
      const get: Action<void> = async (client, object, options) => {
        const { Body } = await client.send(new GetObjectCommand(object), options);
        await pipeline(Body as Readable, createWriteStream(path), { signal: options.abortSignal });
      };
      const found = await head(uri);
      if (found) await attempt(uri, get, [], found.ContentLength);
      return !!found;
    },
    remove: async (uri) =>
      void (await attempt(uri, (client, object, options) => client.send(new DeleteObjectCommand(object), options))),
    write: async (uri, Body) =>
      void (await attempt(uri, (client, object, options) =>
        client.send(new PutObjectCommand({ ...object, Body }), options),
      )),
    async create(uri, Body) {
      const put: Action<unknown> = (client, object, options) =>
        client.send(new PutObjectCommand({ ...object, Body, IfNoneMatch: '*' }), options);
      // The SDK repeats a request whose answer was lost, so the object that is in the way may be our own.
      return !!(await attempt(uri, put, [409, 412])) || !!(await read(uri))?.equals(Body);
    },
    list,
    names: async (uri, prefix) => (await list(uri, prefix)).map(({ name }) => name),
  };
}

/** Gives the client for an address: with a table's vended credentials where there are some, else with our own. */
function s3Clients(config: StorageConfig, vended?: VendedCredentials): (uri: string) => Promise<S3Client> {
  const clients = new Map<string, { readonly madeFrom: object; readonly client: S3Client }>();
  return async (uri) => {
    const own = ownAwsCredentials();
    const grant = await vended?.grantFor(uri);
    const prefix = grant?.prefix ?? '';
    const madeFrom = grant ?? own;
    const known = clients.get(prefix);
    if (known?.madeFrom === madeFrom) return known.client;
    const properties = grant?.properties ?? {};
    const endpoint = config.s3_endpoint ?? properties['s3.endpoint'];
    const client = new S3Client({
      region: properties['client.region'] ?? properties['s3.region'] ?? config.s3_region,
      credentials: grant ? credentialsIn(properties) : own,
      ...(endpoint && { endpoint, forcePathStyle: true }),
    });
    clients.set(prefix, { madeFrom, client });
    return client;
  };
}

function credentialsIn(properties: StorageProperties): NonNullable<S3ClientConfig['credentials']> {
  const sessionToken = properties['s3.session-token'];
  return {
    accessKeyId: properties['s3.access-key-id'] ?? '',
    secretAccessKey: properties['s3.secret-access-key'] ?? '',
    ...(sessionToken && { sessionToken }),
  };
}
