import { HOURLY_STEP, recordedIfInTurn, takesTurns, turnFlags } from './air/cycle/step.ts';
import { trainingDatasetJob } from './air/features/training-dataset.job.ts';
import { airSteps } from './air/list.ts';
import { ingestJob } from './air/sources/ingest.job.ts';
import { featureFlags } from './framework/contract/common-flags.ts';
import type { Context } from './framework/contract/context.ts';
import type { FlagValues } from './framework/contract/flag.ts';
import { choice, toggle, valued } from './framework/contract/flag.ts';
import { defineJob, type Job } from './framework/contract/job.ts';
import { inRunOrder } from './framework/contract/order.ts';
import { tableJobFlags } from './framework/table-job/flags.ts';
import { runSteps, tablesOf } from './framework/table-job/steps.ts';
import { paymentSteps } from './payments/list.ts';

export const buildSteps: readonly Job[] = [...airSteps, ...paymentSteps];

function stepNamed(name: string): Job {
  const job = buildSteps.find((candidate) => candidate.name === name || candidate.aliases?.includes(name));
  if (!job) throw new Error('Use a job that fills a silver or gold table; see "ais jobs".');
  return job;
}

const buildFlags = {
  ...tableJobFlags,
  ...featureFlags,
  upTo: valued('JOB', 'only this job and those that it depends on', stepNamed),
  hourly: toggle('once the training dataset exists, leave it for `ais train` to bring up to date'),
  pipeline: choice(['air', 'payments'], 'only the tables of this pipeline (default: both)'),
  ...turnFlags,
};

export const buildJob = defineJob({
  name: 'build',
  summary: 'bring all silver and gold tables up to date, incrementally: only what changed is recomputed',
  flags: buildFlags,
  ...tablesOf(buildSteps),
  runtime: 'spark',
  steps: airSteps,
  workload: {
    name: 'pm25-build',
    schedule: '5 * * * *',
    ...HOURLY_STEP,
    args: () => ['--pipeline', 'air', '--hourly'],
  },
  locationsOf: async (_, { pipeline }) => (pipeline === 'payments' ? [] : undefined),
  async awaitTurn(context, flags) {
    if (!takesTurns(flags)) return true;
    const { awaitTurn, ingestEnded } = await import('./air/cycle/turn.ts');
    return awaitTurn(context, flags, [ingestEnded(ingestJob)]);
  },
  run: (context, flags) => recordedIfInTurn(context, 'build', flags, () => build(context, flags)),
});

async function build(
  context: Context,
  { upTo, hourly, pipeline, ...flags }: FlagValues<typeof buildFlags>,
): Promise<void> {
  const steps = inRunOrder(pipeline ? { air: airSteps, payments: paymentSteps }[pipeline] : buildSteps, upTo && [upTo]);
  // Its splits move with every hour, so its cost grows with the history.
  const { loadProgress } = await import('./framework/table-job/progress.ts');
  const waits =
    hourly && (await loadProgress(trainingDatasetJob.declaration, context, flags.location)).hasCurrentDefinition;
  await runSteps(waits ? steps.filter((job) => job !== trainingDatasetJob) : steps, context, flags);
  if (!upTo && pipeline !== 'payments') {
    await (await import('./air/forecast/prediction/production-features.ts')).buildProductionFeatures(context, flags);
  }
}
