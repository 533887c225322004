import type { Environment } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';
import { Keyspace } from '../../lakehouse/cassandra.ts';
import { Publisher } from '../../lakehouse/kafka/publisher.ts';
import { UsageError } from '../../support/errors.ts';
import type { Logger } from '../../support/log.ts';
import { openWarehouse } from '../../tables/open-warehouse.ts';
import { keyCheckOf, keyCheckUri, OTHER_KEY, registerTokenKey, TOKEN_KEY } from '../../tables/payment-tokens.ts';
import { MIN_SECRET_LENGTH, secretsIn } from '../guards.ts';
import { baseApp, fail } from '../http.ts';
import { listen } from '../listen.ts';
import { addIngestRoutes } from './ingest.ts';
import { pipelineMetrics } from './metrics.ts';
import { addReadRoutes } from './read.ts';

const LOGINS = ['KAFKA', 'CASSANDRA'].flatMap((store) =>
  ['USERNAME', 'PASSWORD', 'CA_CERT'].map((key) => `${store}_${key}`),
);

/** The clients keep the logins that they started with. So new ones end the process, and Kubernetes starts it again. */
function loginsChanged(env: Environment, log: Logger): AbortSignal {
  const logins = (): string => LOGINS.map((name) => env[name]).join();
  const initial = logins();
  const changed = new AbortController();
  const timer = setInterval(() => {
    if (logins() === initial) return;
    clearInterval(timer);
    log.info('logins_changed', 'The login for Kafka or Cassandra has changed, so the API stops to be started again.');
    changed.abort();
  }, 5000).unref();
  return changed.signal;
}

/** With a Kafka it takes events, and with a read token it answers questions. There is no way in without a secret. */
export async function servePayments(config: Config, env: Environment, log: Logger, signal: AbortSignal): Promise<void> {
  const required = (name: string, values = env[name]?.split(',') ?? ['']): void => {
    if (values.every(({ length }) => length >= MIN_SECRET_LENGTH)) return;
    throw new UsageError(
      `The payments API needs ${name}; set it to a random text of ${MIN_SECRET_LENGTH} characters or more.`,
    );
  };
  const { kafka, cassandra, payments, api } = config;
  const warehouse = openWarehouse(config);
  const publisher = kafka.bootstrap_servers
    ? new Publisher({ ...kafka, timeout_seconds: payments.publish_seconds }, env)
    : undefined;
  const keyspace = cassandra.host ? new Keyspace(cassandra, env, payments.keyspace) : undefined;
  const app = baseApp(log, api.access_log, pipelineMetrics(config, warehouse, keyspace, log));
  if (publisher) {
    const tokenKey = env[TOKEN_KEY] ?? '';
    required('PAYMENTS_SIGNING_KEYS');
    required(TOKEN_KEY, [tokenKey]);
    // Storage that is down or read-only must not keep events out. The stream checks each message too.
    const check = await registerTokenKey(warehouse.storage, config, keyCheckOf(tokenKey)).catch(() => undefined);
    if (check && check !== keyCheckOf(tokenKey)) {
      throw new UsageError(
        `The payments API cannot start: ${OTHER_KEY}, or delete ${keyCheckUri(config)} if that one was the mistake.`,
      );
    }
    addIngestRoutes(app, config, log, {
      signingKeys: () => secretsIn(env.PAYMENTS_SIGNING_KEYS),
      tokenKey,
      publish: (topic, messages) => publisher.send(topic, messages),
    });
  } else {
    app.post('/ingest', (c) => fail(c, 503, 'kafka_not_configured'));
  }
  if (env.PAYMENTS_READ_TOKENS || !publisher) required('PAYMENTS_READ_TOKENS');
  addReadRoutes(app, config, log, { tokens: () => secretsIn(env.PAYMENTS_READ_TOKENS), warehouse, keyspace });
  // Without Kafka the pod stays in its Service: readers are served, and senders are told when to come back.
  app.get('/readyz', async (c) => c.json({ status: 'ready', kafka_available: await publisher?.isReachable() }));
  const onListening = (url: string): void => log.info('listening', `Serving the payments API at ${url}/`, { url });
  try {
    await listen(app.fetch, {
      host: api.host,
      port: api.port,
      signal: AbortSignal.any([signal, loginsChanged(env, log)]),
      onListening,
    });
  } finally {
    await Promise.all([publisher?.close(), keyspace?.close()]);
  }
}
