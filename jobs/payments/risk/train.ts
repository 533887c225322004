import { randomBytes } from 'node:crypto';
import { maxBy } from 'es-toolkit/array/maxBy';
import { type NewRow, writeRows } from '../../../lakehouse/write-rows.ts';
import { type ClassifierRecipe, crossValidate, fitClassifier } from '../../../ml/classifier.ts';
import { type Examples, pickExamples } from '../../../ml/matrix.ts';
import { runOnnx } from '../../../ml/onnx/run.ts';
import { rankingOf } from '../../../ml/ranking.ts';
import { AisError } from '../../../support/errors.ts';
import { textTable } from '../../../support/text.ts';
import { addDays, isoSeconds } from '../../../support/time.ts';
import { RISK_FEATURES, RISK_MODEL_FILLERS, riskModelRuns } from '../../../tables/payments-risk.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import { saveModel } from '../../framework/models/artifacts.ts';
import { kindNote } from '../../framework/models/data-kind.ts';
import type { riskTrainFlags } from './flags.ts';
import { loadEvents, RISK_FEATURE_VERSION, RISK_SCHEMA_HASH, riskArtifactFolder } from './model.ts';

const FOLDS = 3;
const TEST_SHARE = 0.3;
const MAX_EVENTS = 300_000;
const MIN_OF_EACH_LABEL = 10;
const GRID: readonly ClassifierRecipe[] = [0, 0.01, 0.1].flatMap((strength) =>
  [0, 0.5, 1].map((l1Share) => ({ logistic: { strength, l1Share } })),
);
const TREES = { trees: 150, learningRate: 0.04, maxLeaves: 8, minLeafRows: 20, l2: 5, rowShare: 0.7, columnShare: 0.6 };

export async function trainRisk(context: Context, flags: FlagValues<typeof riskTrainFlags>): Promise<void> {
  const { config, warehouse, log } = context;
  const delayDays = config.payments.label_delay_days;
  // A younger payment without a chargeback may still get one.
  const events = await loadEvents(context, { event_time: { to: addDays(new Date(), -delayDays) } }, MAX_EVENTS);
  const test_from = flags.testFrom ?? events.times[Math.floor((1 - TEST_SHARE) * events.times.length)] ?? new Date();
  const rowsWhere = (isWanted: (time: Date) => boolean): number[] =>
    events.times.flatMap((time, row) => (isWanted(time) ? row : []));
  const isForTraining = (time: Date): boolean => addDays(time, delayDays) < test_from;
  const testRows = rowsWhere((time) => time >= test_from);
  // A chargeback that was reported after the cut was not known at it.
  const known = events.target.map((label, row) => ((events.knownAt[row] as Date) < test_from ? label : 0));
  const train = checked('before', pickExamples({ ...events, target: known }, rowsWhere(isForTraining)));
  const test = checked('from', pickExamples(events, testRows));
  const baseline = rankingOf(
    test.inputs[RISK_FEATURES.indexOf('relative_amount')]?.map((value) => value || 0) ?? [],
    test.target,
  );
  const created_at = new Date();
  const model_run_id = `${isoSeconds(created_at).replace(/[-:]/g, '')}-${randomBytes(3).toString('hex')}`;
  const runs: NewRow<typeof riskModelRuns>[] = [];
  for (const [model_type, recipes] of Object.entries({
    logistic: GRID,
    boosting: [{ boosting: { ...TREES, seed: config.model.seed } }],
  })) {
    const tried: { recipe: ClassifierRecipe; auc: number }[] = [];
    for (const recipe of recipes) tried.push({ recipe, auc: (await crossValidate(train, recipe, FOLDS)) || 0.5 });
    const { recipe, auc: validation_auc } = maxBy(tried, ({ auc }) => auc) as (typeof tried)[number];
    const { onnx, importance: shares } = fitClassifier(train, recipe);
    const { auc, averagePrecision: average_precision } = rankingOf(await runOnnx(onnx, test.inputs), test.target);
    const key = {
      ...RISK_MODEL_FILLERS,
      feature_version: RISK_FEATURE_VERSION,
      model_version: `${model_run_id}-${model_type}`,
    };
    const artifact_uri = riskArtifactFolder(config, key);
    const model = {
      onnx,
      inputs: RISK_FEATURES,
      trained_until: (events.times.findLast(isForTraining) ?? test_from).toISOString(),
    };
    const importance = Object.fromEntries(model.inputs.map((name, input) => [name, shares[input] ?? 0]));
    const scores = {
      auc,
      average_precision,
      validation_auc,
      baseline_auc: baseline.auc,
      baseline_average_precision: baseline.averagePrecision,
    };
    runs.push({
      ...key,
      ...scores,
      model_run_id,
      model_type,
      artifact_uri,
      model_path: `${artifact_uri}/model.onnx`,
      created_at,
      test_from,
      artifact_sha256: flags.dryRun ? '' : await saveModel(warehouse.storage, artifact_uri, model, importance),
      feature_set_name: key.feature_version,
      training_dataset_version: key.feature_version,
      feature_schema_hash: RISK_SCHEMA_HASH,
      train_rows: train.target.length,
      test_rows: test.target.length,
      test_chargebacks: chargebacksIn(test),
      settings: JSON.stringify(Object.values(recipe)[0]),
      data_kind: events.kinds.includes('simulated') ? 'simulated' : 'measured',
    });
    logRunSummary(log, {
      event: 'risk_model',
      message: `${key.model_version}: AUC ${auc.toFixed(3)}`,
      dryRun: flags.dryRun,
      quiet: true,
      fields: { ...key, ...scores, grid: tried },
    });
  }
  if (!flags.dryRun) await writeRows({ warehouse, engine: await context.embedded() }, riskModelRuns, runs);
  const line = (name: string, ...values: (number | undefined)[]): string[] => [
    name,
    ...values.map((value) => value?.toFixed(3) ?? ''),
  ];
  const table = textTable(
    ['model', 'validation AUC', 'test AUC', 'test average precision'],
    [
      ...runs.map((run) => line(run.model_type, run.validation_auc, run.auc, run.average_precision)),
      line('one rule: larger amounts first', undefined, baseline.auc, baseline.averagePrecision),
    ],
  );
  const note = kindNote(runs[0]?.data_kind ?? null);
  context.print(
    `Risk run ${model_run_id}${note}: trained on ${train.target.length} payments, tested on ${test.target.length} with ${chargebacksIn(test)} chargebacks\n${table}`,
  );

  function checked(side: string, examples: Examples): Examples {
    const positives = chargebacksIn(examples);
    const all = examples.target.length;
    if (Math.min(positives, all - positives) >= MIN_OF_EACH_LABEL) return examples;
    throw new AisError(
      `There are ${positives} known chargebacks in ${all} payments ${side} ${isoSeconds(test_from)}, and ${MIN_OF_EACH_LABEL} of each kind are the least; load more, or move --test-from.`,
    );
  }
}

const chargebacksIn = ({ target }: Examples): number => target.reduce((sum, label) => sum + label, 0);
