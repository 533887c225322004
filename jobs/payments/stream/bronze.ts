import type { Engine } from '../../../lakehouse/engines/engine.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import { cast, columnList, literal } from '../../../lakehouse/sql.ts';
import { writeTable } from '../../../lakehouse/write.ts';
import { groupBy } from '../../../support/collections.ts';
import {
  CLOCK_SKEW_MINUTES,
  isoDay,
  latest,
  MINUTE_MS,
  type Period,
  span,
  type TimeRange,
  widen,
} from '../../../support/time.ts';
import { eventColumns, paymentEvents } from '../../../tables/payments.ts';
import type { Batch } from '../../framework/stream/declaration.ts';

const MAX_SCANS = 31;

/** What the stream keeps beside its offsets. */
interface State {
  /** The newest believable event time of each partition, in milliseconds. */
  readonly newest: Readonly<Record<string, number>>;
  /** The `ingested_at` of the last batch. Each batch's is later, whatever the clocks say. */
  readonly stamp: number;
}
const STATE = 'ais.stream.watermarks';

/**
 * Appends the events that bronze lacks; a known id with a new status is no repeat. An event is late by the events before it in its own partition, so the verdict
 * does not depend on where batches end, nor on crashes.
 */
export async function appendEvents(batch: Batch): Promise<Record<string, number>> {
  const { context, engine, events, table } = batch;
  const { watermark_minutes } = context.config.payments;
  const state: State = JSON.parse(table.metadata.properties?.[STATE] ?? '{"newest":{},"stamp":0}');
  // An event that is dated further ahead of its arrival comes from a wrong clock.
  const believable = `CASE WHEN event_time <= received_at + INTERVAL ${CLOCK_SKEW_MINUTES} MINUTE THEN unix_millis(event_time) END`;
  const days = await engine.query<Period & { id: number; newest: number | null; events: number }>(`
    SELECT kafka_partition AS id, max(${believable}) AS newest, min(event_time) AS "from", max(event_time) AS "to", count(*) AS events
    FROM ${events} AS events GROUP BY kafka_partition, CAST(event_time AS DATE)`);
  const newest = { ...state.newest };
  for (const day of days) newest[day.id] = Math.max(newest[day.id] ?? 0, day.newest ?? 0);
  const stamp = latest(new Date(), new Date(state.stamp + 1));
  const stored = await eventsNear(engine, table, days, watermark_minutes, 'event_id, status');
  const before = `CASE kafka_partition WHEN -1 THEN 0 ${Object.entries(state.newest)
    .map(([id, time]) => `WHEN ${id} THEN ${time}`)
    .join(' ')} ELSE 0 END`;
  const sql = `
    SELECT ${columnList(Object.keys(eventColumns))}, metadata, received_at, is_late, 'stream' AS source,
      ${cast('NULL', 'string')} AS source_file, ${literal(stamp)} AS ingested_at
    FROM ${events} AS events JOIN (
      SELECT kafka_partition, kafka_offset, row_number() OVER (PARTITION BY event_id, status ORDER BY kafka_offset, kafka_partition) AS copy,
        unix_millis(event_time) + ${watermark_minutes * MINUTE_MS} < greatest(${before},
          max(${believable}) OVER (PARTITION BY kafka_partition ORDER BY kafka_offset ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)) AS is_late
      FROM ${events} AS events
    ) AS judged USING (kafka_partition, kafka_offset)
    ANTI JOIN ${stored} AS known USING (event_id, status) WHERE copy = 1`;
  return engine.stage(sql, async (fresh) => {
    const [{ late_count = 0 } = {}] = await engine.query<{ late_count: number }>(
      `SELECT count(CASE WHEN is_late THEN 1 END) AS late_count FROM ${fresh}`,
    );
    const properties = {
      ...batch.properties,
      [STATE]: JSON.stringify({ newest, stamp: Number(stamp) } satisfies State),
    };
    const { inserted } = await writeTable(engine, { definition: paymentEvents, table }, fresh, {
      mode: 'append',
      properties,
    });
    return {
      inserted_count: inserted,
      late_count,
      duplicate_count: days.reduce((sum, day) => sum + day.events, 0) - inserted,
    };
  });
}

/** A relation with these columns of the stored events within `minutes` of the periods. An event may stand in it twice. */
export async function eventsNear(
  engine: Engine,
  table: Table,
  periods: readonly Period[],
  minutes: number,
  columns: string,
): Promise<string> {
  const scans: string[] = [];
  for (const range of rangesOf(periods)) {
    const event_time = widen(range, minutes / 60, minutes / 60);
    scans.push(`SELECT ${columns} FROM ${await engine.scan(table, { event_time })} AS stored`);
  }
  return `(${scans.join(' UNION ALL ')})`;
}

/** A range a day, so that one event from last year does not make us read all that lies between. */
function rangesOf(days: readonly Period[]): TimeRange[] {
  const byDay = [...groupBy(days, ({ from }) => isoDay(from)).values()].flatMap((parts) => span(parts) ?? []);
  return byDay.length > MAX_SCANS || byDay.length === 0 ? [span(days) ?? { to: new Date(0) }] : byDay;
}
