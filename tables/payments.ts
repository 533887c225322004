import type { ServingTable } from '../lakehouse/cassandra.ts';
import { defineTable } from '../lakehouse/table-definition.ts';
import { byEvent, lineage, processed } from './shapes.ts';

export const PAYMENT_STATUSES = ['authorized', 'captured', 'refunded', 'failed'] as const;
export const WINDOW_MINUTES = 5;
/** A time outside these is in another unit than milliseconds since 1970. */
export const EVENT_MS = { min: Date.UTC(2000, 0), max: Date.UTC(2100, 0) };

/** `user_id` and `device_id` are tokens. */
export const eventColumns = {
  event_id: 'string',
  event_time: 'timestamp',
  user_id: 'string',
  merchant_id: 'string',
  amount: 'decimal',
  currency: 'string',
  country: 'string?',
  device_id: 'string?',
  status: 'string',
  data_kind: 'string',
} as const;
const imported = { source_file: 'string?', ingested_at: 'timestamp' } as const;

export const paymentEvents = defineTable({
  name: 'payments.events_bronze',
  description:
    'Every payment event, late ones too. A payment keeps its `event_id` as its status changes. User and device ids are keyed hashes, and `metadata` is JSON.',
  columns: {
    ...eventColumns,
    metadata: 'string?',
    received_at: 'timestamp?',
    is_late: 'boolean',
    source: 'string',
    ...imported,
  },
  ...byEvent,
  key: [...byEvent.key, 'status'],
  lineage: ['source_file', 'ingested_at'],
});

export const chargebacks = defineTable({
  name: 'payments.chargebacks_bronze',
  description: 'The events that were charged back, and when that became known if the source says.',
  columns: { event_id: 'string', reported_at: 'timestamp?', ...imported },
  key: ['event_id'],
  lineage: ['source_file', 'ingested_at'],
});

export const merchants = defineTable({
  name: 'payments.dim_merchants',
  description: 'What you import about merchants.',
  columns: {
    merchant_id: 'string',
    merchant_name: 'string?',
    merchant_category: 'string?',
    merchant_country: 'string?',
    ...imported,
  },
  key: ['merchant_id'],
  lineage: ['source_file', 'ingested_at'],
});

export const users = defineTable({
  name: 'payments.dim_users',
  description: 'What you import about users, under their tokens.',
  columns: { user_id: 'string', user_segment: 'string?', user_country: 'string?', ...imported },
  key: ['user_id'],
  lineage: ['source_file', 'ingested_at'],
});

const totalColumns = {
  merchant_id: 'string',
  total: 'long',
  failed: 'long',
  failure_rate: 'double',
  counted_until: 'timestamp',
} as const;

/** The stream's own measurements, which it commits as a property of the totals so that the API can export them. */
export const STREAM_STATS = 'ais.stream.stats';

export interface StreamStats {
  /** How long the last batch took, and when it ended in milliseconds. */
  readonly batch_seconds: number;
  readonly batch_ended_ms: number;
  readonly cassandra_timeouts: number;
}

export function streamStatsOf(properties: Readonly<Record<string, string>> = {}): StreamStats {
  return {
    batch_seconds: 0,
    batch_ended_ms: 0,
    cassandra_timeouts: 0,
    ...JSON.parse(properties[STREAM_STATS] ?? '{}'),
  };
}

export const merchantTotals = defineTable({
  name: 'payments.merchant_failure_rates',
  description: "The stream's running count of each merchant's payments, late ones too.",
  columns: totalColumns,
  key: ['merchant_id'],
});

export const paymentsSilver = defineTable({
  name: 'payments.events_silver',
  description:
    "Each payment's last event, with its risk bucket and dimensions. `rolling_amt_10` sums the user's last ten in that currency, within 30 days.",
  columns: {
    ...eventColumns,
    event_date: 'date',
    is_late: 'boolean',
    risk_bucket: 'string',
    merchant_name: 'string?',
    merchant_category: 'string?',
    merchant_country: 'string?',
    user_segment: 'string?',
    user_country: 'string?',
    rolling_amt_10: 'decimal',
    rolling_amt_24h: 'decimal',
    ...processed,
  },
  ...byEvent,
  lineage,
});

const windowColumns = {
  merchant_id: 'string',
  window_start: 'timestamp',
  status: 'string',
  currency: 'string',
  window_end: 'timestamp',
  cnt: 'long',
  sum_amount: 'decimal',
  n_users: 'long',
  data_kind: 'string',
} as const;

export const paymentWindows = defineTable({
  name: 'payments.agg_5m_by_merchant',
  description: "Five-minute windows, a minute apart. Unlike the stream's, they hold the late events too.",
  columns: { ...windowColumns, late_cnt: 'long', ...processed },
  key: ['merchant_id', 'window_start', 'status', 'currency'],
  time: 'window_start',
  partitionBy: [{ monthOf: 'window_start' }],
  lineage,
});

export function windowsServing(name: string): ServingTable {
  return {
    name,
    columns: windowColumns,
    partitionKey: ['merchant_id'],
    clusteringKey: ['window_start', 'status', 'currency'],
  };
}

export const totalsServing: ServingTable = {
  name: 'failure_rate_by_merchant',
  columns: totalColumns,
  partitionKey: ['merchant_id'],
  clusteringKey: [],
};

export const curatedPayments = defineTable({
  name: 'payments.curated',
  description: 'Sums a UTC day, merchant and currency, with a row for each of the four statuses.',
  columns: {
    event_date: 'date',
    merchant_id: 'string',
    currency: 'string',
    status: 'string',
    sum_amt: 'decimal',
    cnt: 'long',
    data_kind: 'string',
    ...processed,
  },
  key: ['event_date', 'merchant_id', 'currency', 'status'],
  time: 'event_date',
  partitionBy: [{ monthOf: 'event_date' }],
  lineage,
});

export const dailySeries = defineTable({
  name: 'payments.daily_series',
  description:
    'What each merchant captured a day. `ma7` includes the day; `z` sets it against the seven before, and is null for a day that is below them but not over.',
  columns: {
    dt: 'date',
    merchant_id: 'string',
    currency: 'string',
    sum_amt: 'decimal',
    ma7: 'double',
    sd7: 'double?',
    z: 'double?',
    is_anomaly: 'boolean',
    data_kind: 'string',
    ...processed,
    is_day_over: 'boolean?',
  },
  key: ['dt', 'merchant_id', 'currency'],
  time: 'dt',
  partitionBy: [{ monthOf: 'dt' }],
  lineage,
});

export const graphEdges = defineTable({
  name: 'payments.graph_edges',
  description: 'The users, devices and merchants that met in an event. An id starts with its kind, as in `merchant:7`.',
  columns: { src: 'string', dst: 'string', event_count: 'long', data_kind: 'string', ...processed },
  key: ['src', 'dst'],
  lineage,
});

export const graphVertices = defineTable({
  name: 'payments.graph_vertices',
  description: 'A component is named by its least id. `device_group` is the component over users and devices alone.',
  columns: {
    id: 'string',
    kind: 'string',
    component: 'string',
    device_group: 'string?',
    degree: 'long',
    pagerank: 'double',
    triangles: 'long',
    data_kind: 'string',
    ...processed,
  },
  key: ['id'],
  lineage,
});

export const suspectedRings = defineTable({
  name: 'payments.suspected_rings',
  description: "Groups of users that shared devices. `ring_id` is their `device_group` among the graph's vertices.",
  columns: {
    ring_id: 'string',
    user_count: 'long',
    device_count: 'long',
    merchant_count: 'long',
    event_count: 'long',
    chargeback_count: 'long',
    first_seen: 'timestamp',
    last_seen: 'timestamp',
    data_kind: 'string',
    ...processed,
  },
  key: ['ring_id'],
  lineage,
});
