import { uniq } from 'es-toolkit/array/uniq';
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

/** Starts each step once the earlier ones that it must follow have ended. A failure starts no more, and waits for those under way. */
async function inDependencyOrder(steps: readonly Job[], run: (job: Job) => Promise<void>): Promise<void> {
  const ends = new Map<Job, Promise<void>>();
  const failures: unknown[] = [];
  for (const job of steps) {
    const before = [...ends].flatMap(([earlier, end]) => (mustFollow(job, earlier) ? [end] : []));
    const runUnlessFailed = (): Promise<void> | undefined => (failures.length === 0 ? run(job) : undefined);
    ends.set(
      job,
      Promise.all(before)
        .then(runUnlessFailed)
        .catch((error) => void failures.push(error)),
    );
  }
  await Promise.all(ends.values());
  if (failures.length > 0) throw failures[0];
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
  await inDependencyOrder(steps, async (job) => {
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
  if (refusals.length > 0) throw new BadFiles(refusals.join('\n'));
}
