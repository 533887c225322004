import type { Context, Hono } from 'hono';
import { z } from 'zod';
import type { Config } from '../../config/schema.ts';
import type { Keyspace, ServingRow } from '../../lakehouse/cassandra.ts';
import { narrowed } from '../../lakehouse/table-definition.ts';
import type { Warehouse } from '../../lakehouse/warehouse.ts';
import { messageOf } from '../../support/errors.ts';
import type { Logger } from '../../support/log.ts';
import { addDays, addHours, DAY_MS, isoDay, type Period, startOfDay } from '../../support/time.ts';
import { dailySeries, paymentEvents, paymentWindows, suspectedRings, windowsServing } from '../../tables/payments.ts';
import { riskScores } from '../../tables/payments-risk.ts';
import type { AppEnv } from '../app-env.ts';
import { bearerToken, unauthorized } from '../guards.ts';
import { fail } from '../http.ts';
import { failureRate } from './failure-rate.ts';

const MAX_ROWS = 10_000;

interface RangeRule {
  readonly maxDays: number;
  /** Where a range starts that has no `from`. */
  readonly usualFrom: (to: Date) => Date;
}

const RANGES = {
  windows: { maxDays: 1, usualFrom: (to) => addHours(to, -1) },
  failure_rates: { maxDays: Number.POSITIVE_INFINITY, usualFrom: () => new Date(0) },
  risk_scores: { maxDays: 31, usualFrom: (to) => addDays(to, -1) },
  anomalies: { maxDays: 92, usualFrom: (to) => addDays(to, -30) },
  rings: { maxDays: Number.POSITIVE_INFINITY, usualFrom: () => new Date(0) },
} satisfies Record<string, RangeRule>;

export interface ReadOptions {
  /** Asked for each request, as a mounted Secret may change. */
  readonly tokens: () => readonly string[];
  readonly warehouse: Warehouse;
  /** With it, windows are the stream's. Without, they are the batch layer's. */
  readonly keyspace: Keyspace | undefined;
}

const instant = z
  .union([z.iso.datetime({ offset: true }), z.iso.datetime({ precision: -1, offset: true }), z.iso.date()])
  .transform((text) => new Date(text));
const querySchema = z.object({
  from: instant.optional(),
  to: instant.optional(),
  limit: z.coerce.number().int().min(1).max(MAX_ROWS).default(1000),
});

export function addReadRoutes(
  app: Hono<AppEnv>,
  { payments }: Config,
  log: Logger,
  { tokens, warehouse, keyspace }: ReadOptions,
): void {
  app.use('/api/*', async (c, next) => (bearerToken(c, tokens()) ? next() : unauthorized(c)));

  function list(
    path: string,
    name: keyof typeof RANGES,
    read: (c: Context, period: Period) => Promise<readonly ServingRow[]>,
  ): void {
    const { maxDays, usualFrom } = RANGES[name];
    app.get(path, async (c) => {
      const { data, error } = querySchema.safeParse(c.req.query());
      if (error)
        return fail(c, 400, 'invalid_query', {
          field: error.issues[0]?.path[0],
          message: `Use ISO 8601 times, and a limit up to ${MAX_ROWS}.`,
        });
      const to = data.to ?? new Date();
      const from = data.from ?? usualFrom(to);
      if (from > to || Number(to) - Number(from) > maxDays * DAY_MS)
        return fail(c, 400, 'invalid_range', { max_days: maxDays });
      try {
        const rows = await read(c, { from, to });
        const shown = rows.slice(0, data.limit).map(({ spark_processed_at: _, ...row }) => row);
        return c.json({ [name]: shown, truncated: rows.length > data.limit });
      } catch (cause) {
        log.error('read_failed', messageOf(cause));
        return fail(c, 503, 'storage_unavailable');
      }
    });
  }

  const merchantOf = (c: Context): { merchant_id: string } => ({ merchant_id: c.req.param('merchant') ?? '' });
  list('/api/v1/merchants/:merchant/windows', 'windows', async (c, period) => {
    if (keyspace)
      return keyspace.select(windowsServing(payments.windows_table), merchantOf(c), [period.from, period.to]);
    const rows = await warehouse.read(paymentWindows, { ...merchantOf(c), window_start: period });
    return rows.sort((a, b) => Number(a.window_start) - Number(b.window_start));
  });
  list('/api/v1/merchants/:merchant/failure-rate', 'failure_rates', (c, period) => {
    const given = {
      from: c.req.query('from') ? period.from : undefined,
      to: c.req.query('to') ? period.to : undefined,
    };
    return failureRate({ warehouse, keyspace }, merchantOf(c).merchant_id, given);
  });
  list('/api/v1/risk-scores', 'risk_scores', async (_, event_time) => {
    const scores = await warehouse.read(riskScores, { event_time });
    const columns = narrowed(paymentEvents, ['event_id', 'event_time', 'merchant_id', 'amount', 'currency']);
    const keyOf = (row: { event_id: string; event_time: Date }): string => `${row.event_id} ${Number(row.event_time)}`;
    const byKey = new Map((await warehouse.read(columns, { event_time })).map((row) => [keyOf(row), row]));
    return scores
      .sort((a, b) => b.score - a.score)
      .map((row) => ({ ...byKey.get(keyOf(row)), ...row, is_high_risk: row.score >= payments.high_risk_score }));
  });
  list('/api/v1/anomalies', 'anomalies', async (_, { from, to }) => {
    const rows = await warehouse.read(dailySeries, { is_anomaly: true, dt: { from: startOfDay(from), to } });
    return rows.sort((a, b) => Math.abs(b.z ?? 0) - Math.abs(a.z ?? 0)).map((row) => ({ ...row, dt: isoDay(row.dt) }));
  });
  list('/api/v1/rings', 'rings', async (_, { from, to }) => {
    const rows = await warehouse.read(suspectedRings, { last_seen: { from }, first_seen: { to } });
    return rows.sort((a, b) => b.user_count - a.user_count || a.ring_id.localeCompare(b.ring_id));
  });
}
