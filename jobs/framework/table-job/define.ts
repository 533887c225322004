import type { Job } from '../contract/job.ts';
import type { TableJobDeclaration } from './declaration.ts';
import { tableJobFlags } from './flags.ts';

const { setting: _, ...anyLocation } = tableJobFlags.location;

export interface TableJob extends Job<typeof tableJobFlags> {
  readonly declaration: TableJobDeclaration;
}

export function isTableJob(job: Job): job is TableJob {
  return 'declaration' in job && 'select' in (job.declaration as object);
}

/** Whether the dates of a backfill apply to the job. One that reads all history finds what changed by itself. */
export function takesBackfillRange(job: Job): boolean {
  return 'startDate' in job.flags && !(isTableJob(job) && job.declaration.wholeHistory);
}

export function defineTableJob(declaration: TableJobDeclaration): TableJob {
  const { name, aliases = [], summary, inputs, output, flags, workload = {} } = declaration;
  return {
    name,
    aliases,
    summary,
    flags: { ...tableJobFlags, ...(declaration.everyLocation && { location: anyLocation }), ...flags },
    reads: Object.values(inputs).map(({ table }) => table),
    writes: [output],
    runtime: 'spark',
    workload,
    declaration,
    run: async (context, values) => (await import('./run.ts')).runTableJob(declaration, context, values),
  };
}
