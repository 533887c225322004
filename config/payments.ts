import { z } from 'zod';
import { section, sqlName } from './values.ts';

export const paymentsSchema = section({
  enabled: z
    .boolean()
    .default(false)
    .describe('Add the payments pipeline to the manifests. Its commands work either way.'),
  topic: z
    .string()
    .regex(/^[\w.-]+$/)
    .default('payments.events')
    .describe('Chargebacks go to the same name with `.chargebacks`.'),
  keyspace: sqlName.default('payments').describe('In Cassandra.'),
  windows_table: sqlName.default('agg_5m_by_merchant').describe('In that keyspace.'),
  watermark_minutes: z
    .int()
    .min(0)
    .default(20)
    .describe('An event further than this behind the newest of its partition is late.'),
  high_amounts: z
    .record(z.string().regex(/^[A-Z]{3}$/), z.number().positive())
    .default({})
    .describe('By currency, from what amount a failed payment is `risk_high`. Default: 100.'),
  label_delay_days: z
    .int()
    .min(0)
    .default(7)
    .describe('When a payment counts as legitimate, and a chargeback without a time as reported.'),
  high_risk_score: z.number().min(0).max(1).default(0.5).describe('From what score a payment counts as high risk.'),
  max_high_risk_share: z
    .number()
    .min(0)
    .max(1)
    .default(0.05)
    .describe("An alert fires when more of the last three hours' payments than this are high risk."),
  ring_users: z.int().min(2).default(3).describe('How many users, joined by shared devices, make a suspected ring.'),
  max_batch_events: z.int().min(1).default(1000).describe('In one request.'),
  max_request_bytes: z.int().min(1000).default(1_048_576).describe('Of one request.'),
  max_events_per_second: z.int().min(1).default(20_000).describe('For each process of the API.'),
  signature_seconds: z.int().min(1).default(300).describe("How far a signature's time may lie from ours."),
  publish_seconds: z.number().positive().default(5).describe('How long the API waits for Kafka before it answers 503.'),
});
