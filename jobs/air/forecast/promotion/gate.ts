import { addHours } from '../../../../support/time.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { type FeatureSet, schemaHash } from '../../features/feature-set.ts';
import { featureSets } from '../../features/feature-sets.ts';
import type { Target } from '../../target.ts';
import { type Dataset, loadHours } from '../inputs/dataset.ts';
import { BASELINE_TITLES, type Evaluation, evaluate, sampleOf } from '../model/evaluate.ts';
import { forecastWith } from '../model/forecast.ts';
import type { Model } from '../model/model.ts';
import { type Entry, entryAt, loadModel, type Run } from '../model/stored.ts';
import { productionFault } from './servable.ts';

/** Two fits of one recipe differ by about this much through subsampling alone, so a smaller loss is a tie. */
const TIE = 0.02;
const MIN_SHARED_HOURS = 24;

/** The reasons why these models should not go into production; none when they may. */
export async function gateFailures(
  context: Context,
  target: Target,
  runs: readonly Run[],
  entries: readonly Entry[],
): Promise<string[]> {
  const datasets = new Map<string, Dataset>();
  const hoursFrom = async (set: FeatureSet, from: Date): Promise<Dataset> => {
    const key = `${set.name} ${from.getTime()}`;
    datasets.set(key, datasets.get(key) ?? (await loadHours(context, target, set, { from })));
    return datasets.get(key) as Dataset;
  };
  // Models that can no longer serve, such as those of another target, are no reason to hold back their successor.
  const fault = runs.length > 0 ? await productionFault(context, target, entries) : undefined;
  if (fault)
    context.log.warn(
      'gate_skipped',
      `The production models cannot forecast, so nothing is compared with them. ${fault}`,
    );
  const failures: string[] = [];
  for (const run of runs) {
    const incumbent = fault ? undefined : entryAt(entries, run.horizon_hour, 'production');
    const failure =
      lossToBaseline(run) ?? (incumbent && (await lossToProduction(context, target, run, incumbent, hoursFrom)));
    if (failure) failures.push(`at ${run.horizon_hour} h ${failure}`);
  }
  return failures;
}

function lossToBaseline(run: Run): string | undefined {
  // The first release scored CAMS against its own output.
  const cams = run.data_kind === 'model_output' ? null : run.cams_mae;
  const contests = [
    { title: BASELINE_TITLES.persistence, theirs: run.persistence_mae, ours: run.mae },
    { title: BASELINE_TITLES.trailing_mean, theirs: run.trailing_mean_mae, ours: run.mae },
    { title: BASELINE_TITLES.cams, theirs: cams ?? Number.NaN, ours: run.mae_on_cams_hours ?? Number.NaN },
  ];
  const [worst] = contests.filter(({ ours, theirs }) => ours > theirs).sort((a, b) => a.theirs - b.theirs);
  return worst && `its MAE is ${worst.ours.toFixed(2)} and that of ${worst.title} is ${worst.theirs.toFixed(2)}`;
}

async function lossToProduction(
  context: Context,
  target: Target,
  run: Run,
  incumbent: Entry,
  hoursFrom: (set: FeatureSet, from: Date) => Promise<Dataset>,
): Promise<string | undefined> {
  const setOf = (each: Run | Entry): FeatureSet | undefined =>
    featureSets.find((set) => schemaHash(set) === each.feature_schema_hash);
  const set = setOf(run);
  const incumbentSet = setOf(incumbent);
  const model = await loadModel(context, run);
  const incumbentModel = await loadModel(context, incumbent).catch(() => undefined);
  const skip = (reason: string): undefined =>
    void context.log.warn(
      'gate_skipped',
      `The ${run.horizon_hour} h model was not compared with ${incumbent.model_version}: ${reason}.`,
    );
  if (!set || !incumbentSet || !incumbentModel) return skip('one of the two can no longer run');

  const from = addHours(
    new Date(Math.max(Date.parse(model.trained_until), Date.parse(incumbentModel.trained_until))),
    1,
  );
  const score = async (features: FeatureSet, contender: Model): Promise<Evaluation> => {
    const dataset = await hoursFrom(features, from);
    const { horizon_hour: lead } = run;
    const { alertLevel } = target;
    const forecasts = await forecastWith(contender, dataset, { firstRow: 0, leads: [lead], alertLevel });
    return evaluate(forecasts.get(lead) ?? [], sampleOf(dataset, lead), alertLevel);
  };
  const ours = await score(set, model);
  const theirs = await score(incumbentSet, incumbentModel);
  if (ours.hours < MIN_SHARED_HOURS) return skip('too few hours are new to both');
  if (ours.mae <= theirs.mae * (1 + TIE)) return undefined;
  return `its MAE is ${ours.mae.toFixed(2)} and that of the production model is ${theirs.mae.toFixed(2)}, on the ${ours.hours} hours that neither trained on`;
}
