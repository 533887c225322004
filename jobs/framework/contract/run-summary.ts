import type { LogFields, Logger } from '../../../support/log.ts';
import type { TimeRange } from '../../../support/time.ts';

/** What a job reports when it has run. Every summary has the same fields for the same things. */
export interface RunSummary {
  readonly event: string;
  readonly message: string;
  /** Left out by a job that has no dry run. */
  readonly dryRun?: boolean;
  readonly failed?: boolean;
  /** @default 'info' */
  readonly level?: 'info' | 'error';
  /** For the JSON log alone: there was nothing to do, or the printed result says the same. */
  readonly quiet?: boolean;
  /** The times that the run covered. An open end is logged as null. */
  readonly period?: TimeRange;
  readonly fields?: LogFields;
}

export function logRunSummary(log: Logger, summary: RunSummary): void {
  const { event, dryRun, failed, quiet, period, level = 'info' } = summary;
  const message = dryRun ? `${summary.message} (dry run)` : summary.message;
  const fields = {
    ...summary.fields,
    ...(period && { min_time: period.from ?? null, max_time: period.to ?? null }),
    dry_run: dryRun,
    status: failed ? 'failed' : 'success',
  };
  if (quiet) log.record(level, event, message, fields);
  else log[level](event, message, fields);
}
