import type { Keyspace, ServingRow } from '../../lakehouse/cassandra.ts';
import { narrowed } from '../../lakehouse/table-definition.ts';
import type { Warehouse } from '../../lakehouse/warehouse.ts';
import { addDays, earliest, endOfDay, latest, startOfDay, type TimeRange } from '../../support/time.ts';
import { curatedPayments, merchantTotals, paymentsSilver, totalsServing } from '../../tables/payments.ts';

interface Stores {
  readonly warehouse: Warehouse;
  readonly keyspace: Keyspace | undefined;
}

/**
 * The batch layer answers for a range. For all time, the stream's running count does while it is the newer one, unless
 * the batch layer has more payments, as it does after an import. A merchant without payments has no row.
 */
export async function failureRate(stores: Stores, merchant_id: string, range: TimeRange): Promise<ServingRow[]> {
  const { warehouse, keyspace } = stores;
  const batch = await fromBatchLayer(warehouse, merchant_id, range);
  if (range.from || range.to) return batch;
  const [streamed] = await (keyspace?.select(totalsServing, { merchant_id }) ??
    warehouse.read(merchantTotals, { merchant_id }));
  const isAhead = (column: 'counted_until' | 'total'): boolean =>
    Number(streamed?.[column]) >= Number(batch[0]?.[column] ?? 0);
  return streamed && isAhead('counted_until') && isAhead('total') ? [{ ...streamed, layer: 'stream' }] : batch;
}

/** Whole days come from the daily sums, and only the days that the range cuts from the payments themselves. */
async function fromBatchLayer(warehouse: Warehouse, merchant_id: string, range: TimeRange): Promise<ServingRow[]> {
  const { from, to } = range;
  const firstWhole = from && addDays(startOfDay(Number(from) - 1), 1);
  const afterWhole = to && startOfDay(Number(to) + 1);
  const event_date = { from: firstWhole, to: afterWhole && addDays(afterWhole, -1) };
  const days = await warehouse.read(narrowed(curatedPayments, ['status', 'cnt']), { merchant_id, event_date });
  const counts = days.map(({ status, cnt }) => ({ status, cnt }));
  const cutDays = new Set<number>();
  if (from && from > startOfDay(from)) cutDays.add(Number(startOfDay(from)));
  if (to && to < endOfDay(to)) cutDays.add(Number(startOfDay(to)));
  for (const day of [...cutDays].map((time) => new Date(time))) {
    const event_time = { from: latest(day, from ?? day), to: earliest(endOfDay(day), to ?? endOfDay(day)) };
    const payments = await warehouse.read(narrowed(paymentsSilver, ['merchant_id', 'status']), {
      merchant_id,
      event_time,
    });
    for (const { status } of payments) counts.push({ status, cnt: 1 });
  }
  const total = counts.reduce((sum, { cnt }) => sum + cnt, 0);
  const failed = counts.reduce((sum, { status, cnt }) => sum + (status === 'failed' ? cnt : 0), 0);
  if (total === 0) return [];
  const counted_until = new Date((await warehouse.load(curatedPayments))?.metadata['last-updated-ms'] ?? 0);
  return [{ merchant_id, total, failed, failure_rate: failed / total, counted_until, layer: 'batch' }];
}
