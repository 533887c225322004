import { once } from 'node:events';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { maxBy } from 'es-toolkit/array/maxBy';
import { addressList } from '../../../config/plain.ts';
import { artifactsUri } from '../../../config/storage.ts';
import { jsonOf, request } from '../../../lakehouse/storage/http.ts';
import { type Storage, schemeOf } from '../../../lakehouse/storage/storage.ts';
import { messageOf } from '../../../support/errors.ts';
import { modelRuns } from '../../../tables/models.ts';
import { predictions } from '../../../tables/predictions.ts';
import { type Check, finding, skipped } from './check.ts';

export const apiReadiness: Check = {
  async ofSite({ config }) {
    const base = config.checks.api_url;
    if (!base) return skipped('PM25_API_BASE_URL is not set');
    const url = `${base.replace(/\/+$/, '')}/readyz`;
    const service = {
      name: 'the API',
      variable: 'PM25_API_BASE_URL',
      timeoutSeconds: config.api.ready_timeout_seconds + 2,
    };
    const started = performance.now();
    const reply = await request(service, url).catch(messageOf);
    const common = { url, latency_ms: Math.round(performance.now() - started) };
    if (typeof reply === 'string')
      return { status: 'failed', message: reply, fields: { ...common, status_code: null, error_code: 'unreachable' } };
    const error_code = jsonOf<{ error?: string }>(reply)?.error ?? null;
    const observed = `${url} answers ${reply.status}${error_code ? ` (${error_code})` : ''}`;
    return finding(reply.status === 200, observed, "see the API's log", {
      ...common,
      status_code: reply.status,
      error_code,
    });
  },
};

/** Whether this process reaches each store that the config names. */
export const connectivity: Check = {
  async ofSite({ config: { storage, kafka, cassandra }, warehouse }) {
    const brokers = addressList(kafka.bootstrap_servers);
    const artifacts = artifactsUri(storage);
    const probeWarehouse = async (): Promise<void> => {
      // Vended credentials open the tables' folders, and nothing above them.
      const table = storage.catalog_vended_credentials ? await warehouse.load(predictions) : undefined;
      await checkWarehouseExists(warehouse.storage, table ? `${table.location}/metadata` : storage.warehouse);
    };
    const probeCatalog = (): Promise<unknown> => (storage.catalog_uri ? warehouse.load(predictions) : probeWarehouse());
    const probeArtifacts = async (): Promise<void> => {
      // The first training makes that folder, and a run with --output-dir does not use it.
      if ((await warehouse.storage.list(artifacts)).length > 0) return;
      const latest = maxBy(await warehouse.read(modelRuns), (run) => Number(run.created_at));
      if (!latest || (await warehouse.storage.exists(latest.model_path))) return;
      throw new Error('it does not hold the trained models; check MODEL_ARTIFACT_BASE_URI');
    };
    const probes: [string, string, () => Promise<unknown>][] = [
      ['catalog', storage.catalog_uri ?? storage.warehouse, probeCatalog],
      ['warehouse', storage.warehouse, probeWarehouse],
      ['artifacts', artifacts, probeArtifacts],
    ];
    const tcp = (service: string, address: string, port: number): number =>
      probes.push([service, address, () => openSocket(address, port, storage.timeout_seconds)]);
    for (const broker of brokers) tcp('kafka', broker, 9092);
    for (const node of addressList(cassandra.host)) tcp('cassandra', node, 9042);
    return Promise.all(
      probes.map(async ([service, address, probe]) => {
        const fault = await probe().then(() => undefined, messageOf);
        return finding(!fault, `${service} at ${address} ${fault ? 'cannot be used' : 'answers'}`, fault ?? '', {
          service,
          address,
        });
      }),
    );
  },
};

/** Listing a folder that does not exist is no error. On a laptop, the first command makes the last part of the path. */
async function checkWarehouseExists(storage: Storage, uri: string): Promise<void> {
  if ((await storage.list(uri)).length > 0) return;
  if (await storage.exists(schemeOf(uri) === 'file' ? dirname(uri) : uri)) return;
  throw new Error('it does not exist; check ICEBERG_WAREHOUSE, or create it with "ais ensure-iceberg"');
}

async function openSocket(address: string, defaultPort: number, timeoutSeconds: number): Promise<void> {
  const { hostname, port } = new URL(`tcp://${address}`);
  const socket = connect(Number(port || defaultPort), hostname.replace(/^\[|\]$/g, ''));
  await once(socket, 'connect', { signal: AbortSignal.timeout(timeoutSeconds * 1000) }).finally(() => socket.destroy());
}
