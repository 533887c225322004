import { uniq } from 'es-toolkit/array/uniq';
import { messageOf } from '../../../support/errors.ts';
import { startOfDay } from '../../../support/time.ts';
import type { Context } from '../contract/context.ts';
import { type Job, runCommand } from '../contract/job.ts';
import { upstreamOf } from '../contract/order.ts';
import { BadFiles } from '../files/bad-file.ts';
import { isTableJob, takesBackfillRange } from './define.ts';
import type { TableJobFlags } from './flags.ts';

export function tablesOf(steps: readonly Job[]): Pick<Job, 'reads' | 'writes'> {
  const writes = uniq(steps.flatMap((job) => job.writes));
  return { writes, reads: uniq(steps.flatMap((job) => job.reads)).filter((table) => !writes.includes(table)) };
}

/** Table jobs share their engine, which bounds the memory and the threads. Other steps bring their own, and run alone. */
function mustFollow(job: Job, earlier: Job): boolean {
  if (!isTableJob(job) || !isTableJob(earlier)) return true;
  return upstreamOf(job, [earlier]).length > 0 || job.writes.some((table) => earlier.writes.includes(table));
}

/**
 * Starts each step once the earlier ones that it must follow have ended. A failure holds back only the steps after it in
 * the list, so the features are built although a side table fails. Returns the failures, in the list's order.
 */
async function inDependencyOrder(steps: readonly Job[], run: (job: Job) => Promise<void>): Promise<unknown[]> {
  const ends = new Map<Job, Promise<void>>();
  const failures = new Map<Job, unknown>();
  for (const job of steps) {
    const earlier = [...ends.keys()];
    const runInTurn = async (): Promise<void> => {
      await Promise.all(earlier.filter((other) => mustFollow(job, other)).map((other) => ends.get(other)));
      if (!earlier.some((other) => failures.has(other))) await run(job);
    };
    ends.set(
      job,
      runInTurn().catch((error) => void failures.set(job, error)),
    );
  }
  await Promise.all(ends.values());
  return steps.filter((job) => failures.has(job)).map((job) => failures.get(job));
}

/** A file that is refused fails the build, but only after every step has run on the others. */
export async function runSteps(
  steps: readonly Job[],
  context: Context,
  flags: Partial<TableJobFlags>,
  ownFlags: (job: Job) => object | false = () => false,
): Promise<void> {
  const { startDate, endDate, start, end, location, ...rest } = flags;
  const refusals: string[] = [];
  const failures = await inDependencyOrder(steps, async (job) => {
    const range = takesBackfillRange(job) && {
      startDate: startDate ?? (start && startOfDay(start)),
      endDate: endDate ?? end,
      start,
      end,
    };
    const hasLocations = job.writes.some(({ columns }) => 'location_id' in columns);
    await runCommand(job, context, { ...rest, ...range, ...(hasLocations && { location }), ...ownFlags(job) }).catch(
      (error) => {
        if (!(error instanceof BadFiles)) throw error;
        refusals.push(error.message);
      },
    );
  });
  for (const other of failures.slice(1)) context.log.error('step_failed', messageOf(other));
  if (failures.length > 0) throw failures[0];
  if (refusals.length > 0) throw new BadFiles(refusals.join('\n'));
}
