import { sum } from 'es-toolkit/math/sum';
import { mapValues } from 'es-toolkit/object/mapValues';
import { mapConcurrently } from '../../../support/collections.ts';
import type { TimeRange } from '../../../support/time.ts';
import type { Context } from '../contract/context.ts';
import { logRunSummary } from '../contract/run-summary.ts';
import { BadFiles } from './bad-file.ts';

export interface BatchResult<Count extends string> {
  readonly counts?: Readonly<Partial<Record<Count, number>>>;
  /** What was wrong with its files. */
  readonly errors?: readonly string[];
}

export interface BatchRun<B, Count extends string> {
  readonly event: string;
  readonly jobName: string;
  readonly batches: readonly B[];
  /** @default 1 */
  readonly concurrency?: number;
  readonly dryRun: boolean;
  readonly period: TimeRange;
  /** The log fields that the batches add to, with their values before the first. */
  readonly counts: Readonly<Record<Count, number>>;
  process(batch: B): Promise<BatchResult<Count>>;
  describe(counts: Readonly<Record<Count, number>>): string;
  describeErrors(errors: readonly string[], counts: Readonly<Record<Count, number>>): string;
}

/** A bad file fails the job, but only after every batch has had its turn and the summary is logged. */
export async function runBatches<B, Count extends string>({ log }: Context, run: BatchRun<B, Count>): Promise<void> {
  const { event, batches, dryRun, period } = run;
  const results = await mapConcurrently(batches, run.process, run.concurrency ?? 1);
  const counts = mapValues(
    run.counts,
    (start, name) => start + sum(results.map((result) => result.counts?.[name] ?? 0)),
  );
  const errors = results.flatMap((result) => result.errors ?? []);
  const isUpToDate = batches.length === 0;
  logRunSummary(log, {
    event,
    message: `${run.jobName}: ${isUpToDate ? 'up to date' : run.describe(counts)}`,
    dryRun,
    period,
    failed: errors.length > 0,
    quiet: isUpToDate,
    fields: counts,
  });
  if (errors.length > 0) throw new BadFiles(run.describeErrors(errors, counts));
}
