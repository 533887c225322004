// The jobs have no port of their own, so the API exports what they leave in the tables.

import { Counter, Gauge } from 'prom-client';
import type { Config } from '../../config/schema.ts';
import type { Keyspace } from '../../lakehouse/cassandra.ts';
import type { Table } from '../../lakehouse/iceberg/table.ts';
import { narrowed, type Row } from '../../lakehouse/table-definition.ts';
import { readTable, type Warehouse } from '../../lakehouse/warehouse.ts';
import { messageOf } from '../../support/errors.ts';
import type { Logger } from '../../support/log.ts';
import { addHours, MINUTE_MS } from '../../support/time.ts';
import { merchantTotals, streamStatsOf } from '../../tables/payments.ts';
import { riskScores } from '../../tables/payments-risk.ts';
import { within } from '../http.ts';
import { Metrics } from '../metrics.ts';

/** Scoring runs hourly on an hourly build, so a shorter window would often be empty. */
const RISK_WINDOW_HOURS = 3;
const IDLE_MS = 5 * MINUTE_MS;
/** A scrape that times out would say that the API is down. */
const STORAGE_WAIT_SECONDS = 3;

const ROUTES = ['ingest', 'chargebacks', 'windows', 'failure-rate', 'anomalies', 'rings', 'risk-scores'];

const scoreColumns = narrowed(riskScores, ['score', 'event_time']);

/** While storage is slow or down, a scrape repeats what was last read. */
export function pipelineMetrics(
  { payments }: Config,
  warehouse: Warehouse,
  keyspace: Keyspace | undefined,
  log: Logger,
): Metrics {
  let stats = streamStatsOf();
  let scored: { table: Table | undefined; rows: Row<typeof scoreColumns>[] } = { table: undefined, rows: [] };
  let refreshing: Promise<void> | undefined;
  const windowStart = (): Date => addHours(new Date(), -RISK_WINDOW_HOURS);

  async function refresh(): Promise<void> {
    stats = streamStatsOf((await warehouse.load(merchantTotals))?.metadata.properties);
    const table = await warehouse.load(riskScores);
    if (!table || table.snapshot?.['snapshot-id'] === scored.table?.snapshot?.['snapshot-id']) return;
    scored = { table, rows: await readTable(table, scoreColumns, { event_time: { from: windowStart() } }) };
  }

  /** The metrics of one scrape share one read. */
  function refreshed(): Promise<boolean> {
    refreshing ??= refresh()
      .catch((error) => log.warn('refresh_failed', messageOf(error)))
      .finally(() => {
        refreshing = undefined;
      });
    return within(STORAGE_WAIT_SECONDS, refreshing);
  }

  const metrics = new Metrics(ROUTES);
  new Gauge({
    name: 'ais_payments_scored',
    help: `Payments of the last ${RISK_WINDOW_HOURS} hours with a risk score.`,
    labelNames: ['risk'],
    registers: [metrics],
    async collect() {
      await refreshed();
      const from = windowStart();
      const recent = scored.rows.filter(({ event_time }) => event_time >= from);
      const highRisk = recent.filter(({ score }) => score >= payments.high_risk_score).length;
      this.set({ risk: 'high' }, highRisk);
      this.set({ risk: 'low' }, recent.length - highRisk);
    },
  });
  new Gauge({
    name: 'ais_payments_batch_seconds',
    help: "How long the stream's last batch took; 0 while it is idle.",
    registers: [metrics],
    async collect() {
      await refreshed();
      const isIdle = Date.now() - stats.batch_ended_ms > IDLE_MS + 2000 * stats.batch_seconds;
      this.set(isIdle ? 0 : stats.batch_seconds);
    },
  });
  new Counter({
    name: 'ais_cassandra_timeouts_total',
    help: 'Requests to Cassandra that timed out.',
    labelNames: ['client'],
    registers: [metrics],
    async collect() {
      await refreshed();
      this.reset();
      this.inc({ client: 'stream' }, stats.cassandra_timeouts);
      this.inc({ client: 'api' }, keyspace?.timeouts ?? 0);
    },
  });
  return metrics;
}
