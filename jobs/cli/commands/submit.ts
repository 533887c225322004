import { defineCommand, flagValues, type Job } from '../../framework/contract/job.ts';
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
    const invocation = parseCommandLine(jobs, operands, {}, context.print);
    if (!invocation) return;
    const job = invocation.command as Job;
    // Waiting in the driver would hold its memory and that of its executors.
    if (!flags.print && (await job.awaitTurn?.(context, flagValues(job, invocation.flags))) === false) return;
    const [{ submit }, { clusterConfig }, { clusterSettings }] = await Promise.all([
      import('../../spark/submit.ts'),
      import('../../../config/cluster.ts'),
      import('../../cluster-settings.ts'),
    ]);
    const localSettingsId = (): string =>
      clusterSettings(clusterConfig(context.configWithoutFlags?.() ?? context.config)).id;
    await submit(context, flags, { job, args: operands.slice(1), localSettingsId });
  },
});
