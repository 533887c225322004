// The promotions that need no person: a location's first model, those that take its place as the history grows, and later ones under `promotion: automatic`.

import { maxBy } from 'es-toolkit/array/maxBy';
import { AisError, UsageError } from '../../../../support/errors.ts';
import { modelRegistry, modelRuns } from '../../../../tables/models.ts';
import type { Step } from '../../../../tables/run-records.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { runCommand } from '../../../framework/contract/job.ts';
import { loadProgress } from '../../../framework/table-job/progress.ts';
import { chosenFeatures } from '../../features/feature-sets.ts';
import { trainingDatasetJob } from '../../features/training-dataset.job.ts';
import { keyOf, type Target } from '../../target.ts';
import { dataKindChange, type Entry, type Run } from '../model/stored.ts';
import { trainJob } from '../training/train.job.ts';
import { promoteJob } from './promote.job.ts';
import { isWorthTraining } from './schedule.ts';

export interface AutoPromotion {
  /** Whether the last ingest had every source. A first model is worth little without the whole history. */
  readonly fetchedAll: boolean;
  /** Of the target's newest serving features of a version; nothing without any. */
  dataKindOf(target: Target, featureVersion: string): Promise<string | undefined>;
  /** Runs each step of a first model. */
  readonly track?: (step: Step, work: () => Promise<void>) => Promise<void>;
}

const PROMOTED_BY = 'ais';

/** Whether the location then has a model to forecast with. What kept a first one from production is logged. */
export async function autoPromote(outer: Context, target: Target, options: AutoPromotion): Promise<boolean> {
  const { fetchedAll, dataKindOf, track = (_, work) => work() } = options;
  const context = { ...outer, config: { ...outer.config, location: target.location.id } };
  const { warehouse, config } = context;
  const entries = await warehouse.read(modelRegistry, keyOf(target));
  const runs = await warehouse.read(modelRuns, keyOf(target));
  if (await hasModelOfTarget(context, target, entries, runs, dataKindOf)) {
    if (config.promotion === 'automatic') await promoteLatestRun(context, entries, runs);
    return true;
  }
  try {
    await track('train', async () => {
      if (!fetchedAll)
        throw new AisError(
          `The first model of ${target.id} waits until every source is fetched; fix or unset the one that failed, or run "ais train" and "ais promote --latest".`,
        );
      if (await isWorthTraining(context, target)) await runCommand(trainJob, context);
    });
    await track('promote', () => runCommand(promoteJob, context, { latest: true, promotedBy: PROMOTED_BY }));
    return true;
  } catch (error) {
    if (!(error instanceof AisError) || error instanceof UsageError || context.signal.aborted) throw error;
    context.log.warn('no_first_model', error.message);
    return false;
  }
}

/**
 * Trains again for a location whose history has outgrown its model. Returns whether another model is then in production,
 * which needs the gate, and under `promotion: manual` that no person chose the one before it.
 */
export async function retrain(outer: Context, target: Target): Promise<boolean> {
  const context = { ...outer, config: { ...outer.config, location: target.location.id } };
  const { warehouse, config, log } = context;
  const entries = await warehouse.read(modelRegistry, keyOf(target));
  const production = entries.filter(({ status }) => status === 'production');
  // A dataset that was given a range by hand would only give the same model again.
  const { sample } = await loadProgress(trainingDatasetJob.declaration, context, target.location.id);
  if (production.length === 0 || sample) return false;
  log.info(
    'model_outgrown',
    `The history of ${target.id} has grown by half since its last model, so another is trained.`,
  );
  try {
    await runCommand(trainJob, context);
  } catch (error) {
    if (!(error instanceof AisError) || context.signal.aborted) throw error;
    log.warn('not_retrained', error.message);
    return false;
  }
  if (config.promotion === 'automatic' || production.every(isChosenByAis))
    return promoteLatestRun(context, entries, await warehouse.read(modelRuns, keyOf(target)));
  log.info(
    'promotion_waits',
    `A person chose the production model of ${target.id}; to replace it, run "ais promote --latest".`,
  );
  return false;
}

const isChosenByAis = (entry: Entry): boolean =>
  entry.promoted_by === PROMOTED_BY && entry.promotion_action === 'promote';

/** A key that comes late turns the target from CAMS into measurements, and the location then needs a first model again. */
async function hasModelOfTarget(
  context: Context,
  target: Target,
  entries: Entry[],
  runs: Run[],
  dataKindOf: AutoPromotion['dataKindOf'],
): Promise<boolean> {
  const production = entries.find(({ status }) => status === 'production');
  if (!production) return false;
  const run = runs.find(({ model_version }) => model_version === production.model_version);
  const dataKind = await dataKindOf(target, production.feature_version);
  const change = run && dataKind && dataKindChange(run, dataKind);
  if (change)
    context.log.warn('target_changed', `${change}, so ${target.id} needs a first model of those; or set its "target".`);
  return !change;
}

/** A run that the registry knows was decided on, perhaps by a rollback. A refusal leaves the forecast as it is. */
async function promoteLatestRun(context: Context, entries: Entry[], runs: Run[]): Promise<boolean> {
  const { version } = chosenFeatures(context.config);
  const candidates = runs.filter(({ feature_version }) => feature_version === version);
  const modelRunId = maxBy(candidates, (run) => Number(run.created_at))?.model_run_id;
  if (!modelRunId || entries.some(({ model_run_id }) => model_run_id === modelRunId)) return false;
  try {
    await runCommand(promoteJob, context, { modelRunId, promotedBy: PROMOTED_BY });
    return true;
  } catch (error) {
    if (!(error instanceof AisError) || context.signal.aborted) throw error;
    context.log.warn('not_promoted', error.message, { model_run_id: modelRunId });
    return false;
  }
}
