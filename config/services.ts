import { z } from 'zod';
import { section, sqlName } from './values.ts';

const addresses = z.string().regex(/^[\w.:[\]-]+(, ?[\w.:[\]-]+)*$/, 'use host:port, separated by commas');

export const kafkaSchema = section({
  bootstrap_servers: addresses
    .optional()
    .describe('`host:port`, separated by commas. Without it, sources write bronze themselves.'),
  security_protocol: z
    .enum(['PLAINTEXT', 'SSL', 'SASL_PLAINTEXT', 'SASL_SSL'])
    .default('PLAINTEXT')
    .describe('SASL takes KAFKA_USERNAME and KAFKA_PASSWORD. TLS trusts KAFKA_CA_CERT, as PEM text, if it is set.'),
  sasl_mechanism: z.enum(['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512']).default('SCRAM-SHA-512').describe('For SASL.'),
  topic_prefix: z
    .string()
    .regex(/^[\w.-]*$/)
    .default('')
    .describe('Put before the name of each topic.'),
  batch_messages: z.int().min(1).default(100_000).describe('The most messages in one commit of the embedded engine.'),
  trigger_seconds: z
    .number()
    .min(0)
    .default(15)
    .describe('How long a job with `--follow` lets messages gather once it has caught up.'),
  snapshot_hours: z
    .number()
    .min(1)
    .default(3)
    .describe('How long such a job keeps the snapshots of its tables, which it makes too fast to keep for days.'),
  timeout_seconds: z.number().positive().default(60).describe('How long Kafka may stay away before a job fails.'),
  checkpoint_uri: z
    .string()
    .optional()
    .describe(
      'For Structured Streaming. Default: `checkpoints` in the warehouse, or a temporary folder when that is on S3.',
    ),
});

export const cassandraSchema = section({
  host: addresses
    .optional()
    .describe('`host` or `host:port`, separated by commas. Takes CASSANDRA_USERNAME and CASSANDRA_PASSWORD.'),
  datacenter: z
    .string()
    .regex(/^[\w.-]+$/)
    .default('datacenter1')
    .describe('The local one.'),
  keyspace: sqlName.default('ais_serving').describe('Of the air and weather tables.'),
  replication_factor: z.int().min(1).default(1).describe('Of a keyspace that AIS creates.'),
  timeout_seconds: z.number().positive().default(12).describe('How long one request may take.'),
  tls: z.boolean().default(false).describe('It trusts CASSANDRA_CA_CERT, as PEM text, if that is set.'),
});

export type KafkaConfig = z.infer<typeof kafkaSchema>;
export type CassandraConfig = z.infer<typeof cassandraSchema>;
