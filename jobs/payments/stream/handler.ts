import { Keyspace } from '../../../lakehouse/cassandra.ts';
import { CommitConflict, retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { keyCheckUri, registerTokenKey } from '../../../tables/payment-tokens.ts';
import {
  merchantTotals,
  STREAM_STATS,
  streamStatsOf,
  totalsServing,
  windowsServing,
} from '../../../tables/payments.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { Batch, StreamHandler } from '../../framework/stream/declaration.ts';
import { aggregateNewEvents } from './aggregates.ts';
import { appendEvents } from './bronze.ts';
import { eventDecoding } from './decoding.ts';

/** Busy windows span several batches, so behind a backlog they are worked out once for this many. */
const BATCHES_AN_AGGREGATION = 5;

export async function paymentsHandler(context: Context): Promise<StreamHandler> {
  const { config, warehouse, log } = context;
  const { cassandra, payments } = config;
  const keyspace = cassandra.host ? new Keyspace(cassandra, context.env, payments.keyspace) : undefined;
  if (!keyspace) log.warn('no_cassandra', 'CASSANDRA_HOST is not set, so windows come from the batch layer alone.');
  const close = async (): Promise<void> => {
    await keyspace?.close();
    if (keyspace?.timeouts) await recordTimeouts(context, keyspace.timeouts);
  };
  let keyCheck: string | undefined;
  let deferred = 0;
  let windowsABatch = Number.POSITIVE_INFINITY;
  try {
    for (const table of [windowsServing(payments.windows_table), totalsServing]) await keyspace?.ensure(table);
    // The last run may have ended between bronze and the aggregates.
    await aggregateNewEvents(context, keyspace, performance.now());
  } catch (error) {
    await close();
    throw error;
  }
  return {
    async decoding() {
      keyCheck = (await warehouse.storage.read(keyCheckUri(config)))?.toString();
      return eventDecoding(keyCheck);
    },
    async write(batch) {
      // Before the events, so that no import can come between with another key.
      // The batch is then decoded again, against the key that counts.
      if (!keyCheck && (await registerKeyOf(batch))) throw new CommitConflict(batch.table.name);
      const counts = await appendEvents(batch);
      // Where few events share a window, waiting saves nothing and the windows would fill the memory.
      const isBusy = windowsABatch < config.kafka.batch_messages / 2;
      deferred++;
      if (batch.hasBacklog && isBusy && deferred < BATCHES_AN_AGGREGATION) return { ...counts, window_count: 0 };
      const window_count = await aggregateNewEvents(context, keyspace, batch.startedAt);
      windowsABatch = window_count / deferred;
      deferred = 0;
      return { ...counts, window_count };
    },
    close,
  };
}

/** The API may have no right to write to the warehouse, so it names its key in each message. */
async function registerKeyOf({ context, engine, events }: Batch): Promise<string | undefined> {
  const [first] = await engine.query<{ key_check: string | null }>(
    `SELECT min(key_check) AS key_check FROM ${events} AS events`,
  );
  return first?.key_check ? registerTokenKey(context.warehouse.storage, context.config, first.key_check) : undefined;
}

/** A timeout ends the process, so the count has to outlive it. */
function recordTimeouts({ warehouse }: Context, timeouts: number): Promise<unknown> {
  return retryOnConflict(async () => {
    const totals = await warehouse.ensure(merchantTotals);
    const stats = streamStatsOf(totals.metadata.properties);
    const updated = JSON.stringify({ ...stats, cassandra_timeouts: stats.cassandra_timeouts + timeouts });
    return totals.commit([{ action: 'set-properties', updates: { [STREAM_STATS]: updated } }]);
  });
}
