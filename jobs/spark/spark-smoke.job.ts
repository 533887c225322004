import { sparkSmoke } from '../../tables/checks.ts';
import { engine } from '../framework/contract/common-flags.ts';
import { defineJob } from '../framework/contract/job.ts';

export const sparkSmokeJob = defineJob({
  name: 'spark-smoke',
  summary: 'compute on the executors, write a small table and read it back',
  flags: { engine },
  reads: [],
  writes: [sparkSmoke],
  runtime: 'spark',
  workload: {},
  run: async (context) => (await import('./spark-smoke.ts')).smokeTest(context),
});
