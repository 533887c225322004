import { cassandraSecrets } from '../../../config/plain.ts';
import type { Config } from '../../../config/schema.ts';
import type { ServingTable } from '../../../lakehouse/cassandra.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { measurementsBronze } from '../../../tables/air-quality.ts';
import { openAqServing, weatherServing } from '../../../tables/serving.ts';
import { weatherBronze } from '../../../tables/weather.ts';
import { dryRun, rangeFlags } from '../../framework/contract/common-flags.ts';
import { toggle } from '../../framework/contract/flag.ts';
import { defineJob, type Workload } from '../../framework/contract/job.ts';

export interface Copy {
  readonly name: string;
  readonly from: TableDefinition;
  readonly to: ServingTable;
}

export const COPIES: readonly Copy[] = [
  { name: 'cassandra-weather', from: weatherBronze, to: weatherServing },
  { name: 'cassandra-openaq', from: measurementsBronze, to: openAqServing },
];

const scheduled = (schedule: string): Workload => ({
  schedule,
  enabled: ({ cassandra }: Config) => !!cassandra.host,
  secrets: ({ cassandra }: Config) => cassandraSecrets(cassandra),
});

export const copyFlags = {
  ...rangeFlags,
  fullRefresh: toggle('compare all days, not only those that changed'),
  dryRun,
};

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

export const reconcileFlags = { ...rangeFlags, repair: toggle('make Cassandra agree, rather than fail') };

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
