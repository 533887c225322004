import type { Row } from '../../../../lakehouse/table-definition.ts';
import { pick } from '../../../../ml/matrix.ts';
import { errorsOf, skill } from '../../../../ml/metrics.ts';
import { percent, textTable } from '../../../../support/text.ts';
import { HORIZONS, type Horizon } from '../../../../tables/horizons.ts';
import type { modelRuns } from '../../../../tables/models.ts';
import { kindNote } from '../../../framework/models/data-kind.ts';
import type { Split } from '../../features/training-dataset.job.ts';
import { type Dataset, rowsOf } from '../inputs/dataset.ts';
import { LEAST_CAMS_HOURS } from '../model/cams.ts';
import { type Comparison, evaluate, sampleOf } from '../model/evaluate.ts';
import { forecastWith } from '../model/forecast.ts';
import type { Run } from '../model/stored.ts';
import { type TrainedModel, tooFewHours } from './fit.ts';

const MIN_TEST_HOURS = 24;
/** The error on the training split only shows overfitting, so this many of its hours will do. */
const TRAIN_SAMPLE_HOURS = 3000;

type ScoreColumns = Pick<
  Run,
  Extract<
    keyof Run,
    'mape' | 'interval_coverage' | `test_${string}` | `${string}_rows` | `${string}mae${string}` | `${string}rmse`
  >
>;

/** Gives each horizon's errors on the three splits. Those on the validation split are of the folds that held its hours out. */
export async function scoring(
  { model, hours, heldOut }: TrainedModel,
  dataset: Dataset & { readonly splits: readonly Split[] },
  firstTestRow: number,
  alertLevel: number,
): Promise<(horizon: Horizon) => { columns: ScoreColumns; metrics: object }> {
  const request = { firstRow: 0, leads: HORIZONS, alertLevel };
  const trainRows = dataset.splits.lastIndexOf('train') + 1;
  const [train, test] = [
    rowsOf(dataset, Math.max(0, trainRows - TRAIN_SAMPLE_HOURS), trainRows),
    rowsOf(dataset, firstTestRow),
  ];
  const [onTrain, onTest] = [await forecastWith(model, train, request), await forecastWith(model, test, request)];

  return (horizon) => {
    const sample = sampleOf(test, horizon);
    const testHours = sample.hours.filter((_, row) => !Number.isNaN(sample.target[row]));
    if (testHours.length < MIN_TEST_HOURS) throw tooFewHours('test', horizon, testHours.length, MIN_TEST_HOURS);
    const tested = evaluate(onTest.get(horizon) ?? [], sample, alertLevel);
    const { mae, rmse, mape, bias } = evaluate(onTrain.get(horizon) ?? [], sampleOf(train, horizon), alertLevel);
    const { complete, actual } = heldOut[model.knots.indexOf(horizon)] as TrainedModel['heldOut'][number];
    const labelledIn = (split: Split): number[] =>
      [...hours.keys()].filter((row) => dataset.splits[row] === split && !Number.isNaN(actual[row]));
    const validationRows = labelledIn('validation');
    if (validationRows.length < MIN_TEST_HOURS)
      throw tooFewHours('validation', horizon, validationRows.length, MIN_TEST_HOURS);
    const validation = errorsOf(pick(complete, validationRows), pick(actual, validationRows));
    // Every hour has a current value, so only CAMS can be absent. A few of its hours say nothing.
    const { persistence, trailing_mean } = tested.baselines as Record<'persistence' | 'trailing_mean', Comparison>;
    const cams = Number(tested.baselines.cams?.hours) >= LEAST_CAMS_HOURS ? tested.baselines.cams : undefined;
    const columns = {
      mae: tested.mae,
      rmse: tested.rmse,
      mape: tested.mape,
      persistence_mae: persistence.mae,
      persistence_rmse: persistence.rmse,
      trailing_mean_mae: trailing_mean.mae,
      cams_mae: cams?.mae ?? null,
      mae_on_cams_hours: cams?.model_mae ?? null,
      interval_coverage: tested.coverage,
      train_mae: mae,
      validation_mae: validation.mae,
      train_rows: labelledIn('train').length,
      validation_rows: validationRows.length,
      test_rows: testHours.length,
      test_from: testHours[0] as Date,
      test_to: testHours.at(-1) as Date,
    };
    return {
      columns,
      metrics: { train_metrics: { mae, rmse, mape, bias }, validation_metrics: validation, test_metrics: tested },
    };
  };
}

export type Scores = Omit<Row<typeof modelRuns>, 'created_at'>;

export const SCORE_HEADER = ['test MAE', 'persistence MAE', 'skill'];

export function scoreCells({ mae, persistence_mae: baseline }: Scores): string[] {
  return [mae.toFixed(2), baseline.toFixed(2), percent(skill(mae, baseline))];
}

export function describeRun(runs: readonly Scores[]): string {
  const rows = runs.map((run) => [
    `${run.horizon_hour} h`,
    ...scoreCells(run),
    run.rmse.toFixed(2),
    String(run.test_rows),
  ]);
  const title = `Model run ${runs[0]?.model_run_id}${kindNote(runs[0]?.data_kind ?? null)}`;
  return `${title}\n${textTable(['horizon', ...SCORE_HEADER, 'test RMSE', 'test hours'], rows)}`;
}
