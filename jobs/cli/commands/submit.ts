import type { Job } from '../../framework/contract/job.ts';
import { defineCommand } from '../../framework/contract/job.ts';
import { jobs } from '../../list.ts';
import { submitFlags } from '../../spark/flags.ts';
import { parseCommandLine } from '../parse.ts';

export const submitCommand = defineCommand({
  name: 'submit',
  summary: 'run a job through spark-submit; flags that are not listed here go to the job',
  operands: '<job> [flags...]',
  passesFlagsOn: true,
  stopsGracefully: true,
  flags: submitFlags,
  async run(context, flags, operands) {
    // Wrong flags should fail here, not after Spark has started.
    const job = parseCommandLine(jobs, operands, {}, context.print)?.command as Job | undefined;
    if (job) await (await import('../../spark/submit.ts')).submit(context, flags, job, operands.slice(1));
  },
});
