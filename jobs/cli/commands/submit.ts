import { defineCommand } from '../../framework/contract/job.ts';
import { submitFlags } from '../../spark/flags.ts';

export const submitCommand = defineCommand({
  name: 'submit',
  summary: 'run a job through spark-submit; flags that are not listed here go to the job',
  operands: '<job> [flags...]',
  passesFlagsOn: true,
  stopsGracefully: true,
  flags: submitFlags,
  run: async (...given) => (await import('../../spark/submit.ts')).submit(...given),
});
