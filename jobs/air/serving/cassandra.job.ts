import { cassandraSecrets } from '../../../config/plain.ts';
import type { Config } from '../../../config/schema.ts';
import { defineJob, type Workload } from '../../framework/contract/job.ts';
import { COPIES } from './copies.ts';
import { copyFlags, reconcileFlags } from './flags.ts';

const scheduled = (schedule: string): Workload => ({
  schedule,
  enabled: ({ cassandra }: Config) => !!cassandra.host,
  secrets: ({ cassandra }: Config) => cassandraSecrets(cassandra),
});

export const cassandraJobs = COPIES.map((copy) =>
  defineJob({
    name: copy.name,
    summary: `copy what changed in ${copy.from.name} to Cassandra`,
    flags: copyFlags,
    reads: [copy.from],
    writes: [],
    runtime: 'ml',
    workload: scheduled('10 * * * *'),
    run: async (context, flags) => (await import('./cassandra.ts')).copyToCassandra(copy, context, flags),
  }),
);

export const reconcileJob = defineJob({
  name: 'reconcile-serving',
  summary: "compare Cassandra's rows with Iceberg's; exits with 1 when they differ",
  flags: reconcileFlags,
  reads: COPIES.map(({ from }) => from),
  writes: [],
  runtime: 'ml',
  workload: { ...scheduled('45 20 * * *'), dag: 'maintenance' },
  run: async (context, flags) => (await import('./cassandra.ts')).reconcile(context, flags),
});
