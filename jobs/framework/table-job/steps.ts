import { uniq } from 'es-toolkit/array/uniq';
import { startOfDay } from '../../../support/time.ts';
import type { Context } from '../contract/context.ts';
import { type Job, runCommand } from '../contract/job.ts';
import { BadFiles } from '../files/bad-file.ts';
import { takesBackfillRange } from './define.ts';
import type { TableJobFlags } from './flags.ts';

export function tablesOf(steps: readonly Job[]): Pick<Job, 'reads' | 'writes'> {
  const writes = uniq(steps.flatMap((job) => job.writes));
  return { writes, reads: uniq(steps.flatMap((job) => job.reads)).filter((table) => !writes.includes(table)) };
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
  for (const job of steps) {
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
  }
  if (refusals.length > 0) throw new BadFiles(refusals.join('\n'));
}
