import { cassandraSecrets, chargebacksTopic } from '../../config/plain.ts';
import { AisError } from '../../support/errors.ts';
import { chargebacks, merchantTotals, paymentEvents } from '../../tables/payments.ts';
import { defineJob, type Job, runCommand } from '../framework/contract/job.ts';
import { inRunOrder } from '../framework/contract/order.ts';
import { kafkaSecrets } from '../framework/kubernetes/secrets.ts';
import { defineStreamJob } from '../framework/stream/define.ts';
import { tableJobFlags } from '../framework/table-job/flags.ts';
import { runSteps, tablesOf } from '../framework/table-job/steps.ts';
import { curatedPaymentsJob, dailySeriesJob, paymentsSilverJob, paymentWindowsJob } from './batch.job.ts';
import { PAYMENTS_WORKLOAD } from './define.ts';
import { graphEdgesJob, graphVerticesJob, ringsJob } from './graph.job.ts';
import { riskFeaturesJob } from './risk/features.job.ts';
import { riskPromoteJob, riskScoreJob, riskTrainJob } from './risk/risk.job.ts';

export const STREAM_USER = 'payments-stream';

const paymentsStreamJob = defineStreamJob({
  name: 'payments-stream',
  aliases: ['streaming-transactions'],
  summary: 'payment events from Kafka into bronze, and their windows and failure rates into Cassandra',
  topic: ({ payments }) => payments.topic,
  output: paymentEvents,
  alsoWrites: [merchantTotals],
  workload: {
    ...PAYMENTS_WORKLOAD,
    continuous: true,
    args: () => ['--follow'],
    secrets: (config) => [...kafkaSecrets(config, STREAM_USER), ...cassandraSecrets(config.cassandra)],
  },
  open: async (context) => (await import('./stream/handler.ts')).paymentsHandler(context),
});

const chargebacksJob = defineStreamJob({
  name: 'payments-chargebacks',
  summary: 'reported chargebacks from Kafka into bronze',
  topic: ({ payments }) => chargebacksTopic(payments),
  output: chargebacks,
  workload: { ...PAYMENTS_WORKLOAD, secrets: (config) => kafkaSecrets(config, STREAM_USER) },
  open: async () => (await import('./stream/chargebacks.ts')).chargebacksHandler(),
});

export const paymentSteps: readonly Job[] = inRunOrder<Job>([
  paymentsSilverJob,
  paymentWindowsJob,
  curatedPaymentsJob,
  dailySeriesJob,
  graphEdgesJob,
  graphVerticesJob,
  ringsJob,
  riskFeaturesJob,
]);

export const paymentsBuildJob = defineJob({
  name: 'payments-build',
  summary: "bring the payments pipeline's batch tables up to date, after taking in any new chargebacks",
  flags: tableJobFlags,
  ...tablesOf(paymentSteps),
  runtime: 'spark',
  steps: [chargebacksJob, ...paymentSteps],
  workload: { ...chargebacksJob.workload, schedule: '35 * * * *' },
  async run(context, flags) {
    // A Kafka that is down fails the job, but only after the tables have what is already in bronze.
    let outage: AisError | undefined;
    try {
      if (context.config.kafka.bootstrap_servers) await runCommand(chargebacksJob, context, { dryRun: flags.dryRun });
    } catch (error) {
      if (!(error instanceof AisError) || context.signal.aborted) throw error;
      outage = error;
    }
    await runSteps(paymentSteps, context, flags);
    if (outage) throw new AisError(`The tables were built without the newest chargebacks. ${outage.message}`);
  },
});

export const paymentJobs: readonly Job[] = [
  paymentsStreamJob,
  chargebacksJob,
  paymentsBuildJob,
  ...paymentSteps,
  riskTrainJob,
  riskPromoteJob,
  riskScoreJob,
];
