// Only this folder knows kafkajs, which has had no release since 2023 and may have to be replaced.
import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Admin, type Kafka, type SASLOptions } from 'kafkajs';
import type { Environment } from '../../config/load.ts';
import { addressList } from '../../config/plain.ts';
import type { KafkaConfig } from '../../config/services.ts';
import { AisError, messageOf, UsageError } from '../../support/errors.ts';

function brokersOf(servers: string): string[] {
  return addressList(servers).map((address) => (/:\d+$/.test(address) ? address : `${address}:9092`));
}

export function openKafka(config: KafkaConfig, env: Environment): Kafka {
  const { bootstrap_servers, security_protocol, sasl_mechanism, timeout_seconds } = config;
  if (!bootstrap_servers) throw new UsageError('This needs Kafka; set KAFKA_BOOTSTRAP_SERVERS.');
  const { KAFKA_USERNAME: username, KAFKA_PASSWORD: password, KAFKA_CA_CERT: ca } = env;
  const usesSasl = security_protocol.startsWith('SASL');
  if (usesSasl && !(username && password))
    throw new UsageError(`${security_protocol} needs a login; set KAFKA_USERNAME and KAFKA_PASSWORD.`);
  return new kafkajs.Kafka({
    clientId: 'ais',
    brokers: brokersOf(bootstrap_servers),
    ssl: security_protocol.endsWith('SSL') && (ca ? { ca } : true),
    sasl: usesSasl ? ({ mechanism: sasl_mechanism.toLowerCase(), username, password } as SASLOptions) : undefined,
    connectionTimeout: Math.min(10, timeout_seconds) * 1000,
    requestTimeout: Math.min(30, Math.max(5, timeout_seconds)) * 1000,
    logLevel: kafkajs.logLevel.NOTHING,
    // Its own retries nest, and multiply to minutes. `retryUntilTimeout` bounds them by time instead.
    retry: { retries: 2, initialRetryTime: 100 },
  });
}

/** The same connection, as Spark's Kafka source takes it. */
export function sparkOptions(
  { bootstrap_servers = '', security_protocol, sasl_mechanism }: KafkaConfig,
  env: Environment,
): Record<string, string> {
  const module = sasl_mechanism === 'PLAIN' ? 'plain.PlainLoginModule' : 'scram.ScramLoginModule';
  const login = `username=${JSON.stringify(env.KAFKA_USERNAME)} password=${JSON.stringify(env.KAFKA_PASSWORD)}`;
  return {
    'kafka.bootstrap.servers': brokersOf(bootstrap_servers).join(','),
    'kafka.security.protocol': security_protocol,
    ...(security_protocol.startsWith('SASL') && {
      'kafka.sasl.mechanism': sasl_mechanism,
      'kafka.sasl.jaas.config': `org.apache.kafka.common.security.${module} required ${login};`,
    }),
    ...(env.KAFKA_CA_CERT && {
      'kafka.ssl.truststore.type': 'PEM',
      'kafka.ssl.truststore.certificates': env.KAFKA_CA_CERT,
    }),
  };
}

const REFUSALS: readonly [RegExp, string][] = [
  [/SASL|authenticat/i, 'check KAFKA_USERNAME, KAFKA_PASSWORD and KAFKA_SASL_MECHANISM'],
  [/not authorized|authorization/i, "give this user the rights in Kafka's ACLs"],
  [/certificate/i, "set KAFKA_CA_CERT to the brokers' authority"],
  [/not implemented/i, 'have the producers use gzip or no compression, or use --engine spark'],
  [/larger than|too large/i, "raise the topic's max.message.bytes"],
];

/** Whether trying again cannot help. */
export function isRefusal(error: unknown): boolean {
  return REFUSALS.some(([pattern]) => pattern.test(messageOf(error)));
}

export function kafkaError({ bootstrap_servers }: KafkaConfig, error: unknown): AisError {
  if (error instanceof AisError) return error;
  const cause = messageOf(error).replace(/\.$/, '');
  const remedy =
    REFUSALS.find(([pattern]) => pattern.test(cause))?.[1] ??
    'check that it is running, and KAFKA_BOOTSTRAP_SERVERS and KAFKA_SECURITY_PROTOCOL';
  return new AisError(`Kafka at ${bootstrap_servers} failed (${cause}); ${remedy}.`, { cause: error });
}

/** Repeats `work` for as long as the config lets Kafka stay away. */
export async function retryUntilTimeout<T>(config: KafkaConfig, work: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + config.timeout_seconds * 1000;
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (error instanceof AisError || isRefusal(error) || Date.now() >= deadline) throw kafkaError(config, error);
      await sleep(250);
    }
  }
}

export async function withAdmin<T>(kafka: Kafka, use: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = kafka.admin();
  try {
    await admin.connect();
    return await use(admin);
  } finally {
    await admin.disconnect();
  }
}
