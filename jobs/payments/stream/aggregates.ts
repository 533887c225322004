import type { Keyspace, ServingRow } from '../../../lakehouse/cassandra.ts';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { literal } from '../../../lakehouse/sql.ts';
import { writeTable } from '../../../lakehouse/write.ts';
import { type Period, widen } from '../../../support/time.ts';
import {
  merchantTotals,
  paymentEvents,
  STREAM_STATS,
  type StreamStats,
  streamStatsOf,
  totalsServing,
  WINDOW_MINUTES,
  windowsServing,
} from '../../../tables/payments.ts';
import type { Context } from '../../framework/contract/context.ts';
import { EVENT_ORDER } from '../define.ts';
import { EVENT_MINUTE, inWindows, WINDOW_GROUP, windowsSql } from '../windows.ts';
import { eventsNear } from './bronze.ts';

/** On the totals table: the `ingested_at` up to which bronze is in the aggregates. */
const CHECKPOINT = 'ais.stream.aggregated_until';

/**
 * Brings the windows and failure rates up to date with bronze. A window is recomputed and upserted, and the checkpoint
 * moves last, so a crash at any point only repeats work.
 */
export function aggregateNewEvents(
  context: Context,
  keyspace: Keyspace | undefined,
  startedAt: number,
): Promise<number> {
  return retryOnConflict(async () => {
    const { warehouse, config } = context;
    const totals = await warehouse.ensure(merchantTotals);
    const bronze = await warehouse.ensure(paymentEvents);
    const filter = {
      source: 'stream',
      ingested_at: { from: new Date(Number(totals.metadata.properties?.[CHECKPOINT] ?? 0) + 1) },
    };
    if ((await bronze.files(filter)).length === 0) return 0;
    const engine = await context.engine();
    const fresh = await engine.scan(bronze, filter);
    const [extent] = await engine.query<Record<'from' | 'to' | 'stamp', Date | null>>(`
      SELECT min(CASE WHEN NOT is_late THEN event_time END) AS "from", max(CASE WHEN NOT is_late THEN event_time END) AS "to",
        max(ingested_at) AS stamp FROM ${fresh} AS fresh`);
    const { from, to, stamp } = extent ?? {};
    if (!stamp) return 0;
    let windows: ServingRow[] = [];
    if (keyspace && from && to) {
      const near = await engine.scan(bronze, {
        source: 'stream',
        is_late: false,
        event_time: widen({ from, to }, WINDOW_MINUTES / 60, WINDOW_MINUTES / 60),
      });
      const minutes = `(SELECT DISTINCT ${WINDOW_GROUP}, ${EVENT_MINUTE} AS event_minute FROM ${fresh} AS fresh WHERE NOT is_late)`;

      windows = await engine.query(`
        SELECT ${WINDOW_GROUP}, window_start, window_end, cnt, CAST(sum_amount AS STRING) AS sum_amount, n_users, data_kind
        FROM (${windowsSql(near, inWindows(minutes))}) AS windows`);
      await keyspace.upsert(windowsServing(config.payments.windows_table), windows);
    }
    const days = await engine.query<Period>(
      `SELECT min(event_time) AS "from", max(event_time) AS "to" FROM ${fresh} AS fresh GROUP BY CAST(event_time AS DATE)`,
    );
    const columns = 'event_id, merchant_id, event_time, status, ingested_at, source';
    const near = await eventsNear(engine, bronze, days, config.payments.watermark_minutes, columns);
    await engine.stage(totalsSql(await engine.scan(totals), near, fresh, stamp), async (rows) => {
      await keyspace?.upsert(totalsServing, await engine.query(`SELECT * FROM ${rows}`));
      const stats: StreamStats = {
        ...streamStatsOf(totals.metadata.properties),
        batch_seconds: Math.round(performance.now() - startedAt) / 1000,
        batch_ended_ms: Date.now(),
      };
      await writeTable(engine, { definition: merchantTotals, table: totals }, rows, {
        mode: 'merge',
        properties: { [CHECKPOINT]: String(Number(stamp)), [STREAM_STATS]: JSON.stringify(stats) },
      });
    });
    return windows.length;
  });
}

/**
 * A payment counts once, by its last status: a new event's payment is added, less what its events in `near` counted
 * before. Each row has a checkpoint of its own, because Spark commits the table's checkpoint a moment after the rows.
 */
function totalsSql(totals: string, near: string, fresh: string, stamp: Date): string {
  const lastFailed = (which: string): string =>
    `max_by(CASE WHEN status = 'failed' THEN 1 ELSE 0 END, CASE WHEN ${which} THEN place END)`;
  return `
    SELECT *, failed / total AS failure_rate FROM (
      SELECT merchant_id, ${literal(stamp)} AS counted_until,
        coalesce(max(total), 0) + count(*) - count(had_failed) AS total,
        coalesce(max(failed), 0) + sum(has_failed - coalesce(had_failed, 0)) AS failed
      FROM (
        SELECT merchant_id, max(total) AS total, max(failed) AS failed, ${lastFailed('TRUE')} AS has_failed,
          ${lastFailed('ingested_at <= counted_until')} AS had_failed
        FROM (
          SELECT *, row_number() OVER (PARTITION BY event_id ORDER BY ${EVENT_ORDER}) AS place
          FROM ${near} AS near SEMI JOIN ${fresh} AS fresh USING (event_id) WHERE source = 'stream'
        ) AS ordered LEFT JOIN ${totals} AS totals USING (merchant_id)
        GROUP BY merchant_id, event_id
      ) AS payments GROUP BY merchant_id
    ) AS counted`;
}
