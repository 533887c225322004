import { HOUR_MS } from '../../support/time.ts';
import type { Workload } from '../framework/contract/job.ts';
import type { TableJobDeclaration } from '../framework/table-job/declaration.ts';
import { defineTableJob, type TableJob } from '../framework/table-job/define.ts';

/** In the payments chart, when the config turns that on. */
export const PAYMENTS_WORKLOAD: Workload = { dag: 'payments', enabled: ({ payments }) => payments.enabled };

export function definePaymentsJob(declaration: TableJobDeclaration): TableJob {
  return defineTableJob({ ...declaration, workload: PAYMENTS_WORKLOAD });
}

/** Orders one payment's events, oldest first. Of two with one time, an authorization came first, else the first stored. */
export const EVENT_ORDER = `event_time, status <> 'authorized', ingested_at, status = 'refunded', status = 'captured'`;

export function lastHours(hours: number, series: string, includesOwn = true): string {
  return `OVER (PARTITION BY ${series} ORDER BY epoch_ms RANGE BETWEEN ${hours * HOUR_MS} PRECEDING AND ${includesOwn ? 'CURRENT ROW' : '1 PRECEDING'})`;
}
