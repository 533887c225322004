import { startOfDay } from '../../support/time.ts';
import type { Context } from '../contract/context.ts';
import type { FlagValues } from '../contract/flag.ts';
import { type Job, runCommand } from '../contract/job.ts';
import { FilesRefused } from '../files/bad-file.ts';
import { isTableJob, type tableJobFlags } from './define.ts';

export function tablesOf(steps: readonly Job[]): Pick<Job, 'reads' | 'writes'> {
  const writes = [...new Set(steps.flatMap((job) => job.writes))];
  return { writes, reads: [...new Set(steps.flatMap((job) => job.reads))].filter((table) => !writes.includes(table)) };
}

/** A file that is refused fails the build, but only after every step has run on the others. */
export async function runSteps(
  steps: readonly Job[],
  context: Context,
  flags: FlagValues<typeof tableJobFlags>,
): Promise<void> {
  const { startDate, endDate, start, end, ...rest } = flags;
  const refusals: string[] = [];
  for (const job of steps) {
    // A range would cut such a job's table down to that range, which a backfill of a few days does not mean.
    const range =
      isTableJob(job) && job.declaration.wholeHistory
        ? {}
        : { startDate: startDate ?? (start && startOfDay(start)), endDate: endDate ?? end, start, end };
    await runCommand(job, context, { ...rest, ...range }).catch((error) => {
      if (!(error instanceof FilesRefused)) throw error;
      refusals.push(error.message);
    });
  }
  if (refusals.length > 0) throw new FilesRefused(refusals.join('\n'));
}
