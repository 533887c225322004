import { resolve } from 'node:path';
import { currentLocation } from '../../../config/plain.ts';
import { csvText } from '../../../support/csv.ts';
import { AisError, UsageError } from '../../../support/errors.ts';
import { addHours, isoSeconds } from '../../../support/time.ts';
import { HORIZONS, type Horizon } from '../../../tables/horizons.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { inRunOrder } from '../../framework/contract/order.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import { kindNote } from '../../framework/models/data-kind.ts';
import { runSteps } from '../../framework/table-job/steps.ts';
import { chosenFeatures } from '../features/feature-sets.ts';
import { masterFeaturesJob } from '../features/master-features.job.ts';
import { SPLIT_PERCENTS } from '../features/training-dataset.job.ts';
import { type Dataset, loadHours, sampleOf } from '../forecast/dataset.ts';
import { evaluate } from '../forecast/evaluate.ts';
import { type Forecast, forecastWith } from '../forecast/model.ts';
import type { TrainingSet } from '../forecast/train-models.ts';
import { trainModels } from '../forecast/train-models.ts';
import { airSteps } from '../list.ts';
import type { backtestFlags } from './flags.ts';
import type { Outcome } from './scores.ts';
import { scoreTables, scoreText } from './scores.ts';

export async function backtest(context: Context, flags: FlagValues<typeof backtestFlags>): Promise<void> {
  const { config, log, print, warehouse } = context;
  const { testFrom, testTo, refitDays } = flags;
  if (!testFrom) throw new UsageError('Say where the test period starts, as in --test-from 2025-01-01T00:00Z.');
  if (refitDays === 0) throw new UsageError('--refit-days must be 1 or more; leave it out to fit once.');
  const location = currentLocation(config);
  const set = chosenFeatures(config);
  await runSteps(inRunOrder(airSteps, [masterFeaturesJob]), context, {});
  const dataset = await loadHours(context, location, set, { to: testTo });
  const samples = HORIZONS.map((horizon) => ({
    horizon,
    sample: sampleOf(dataset, horizon, (hour) => hour >= testFrom, false),
  }));
  const lastHour = dataset.hours.at(-1);
  if (!lastHour || samples.some(({ sample }) => sample.target.every(Number.isNaN))) {
    const known = lastHour ? `its data ends at ${isoSeconds(lastHour)}` : 'it has no measurements';
    throw new AisError(
      `There is nothing to score for ${location.id} from ${isoSeconds(testFrom)}: ${known}; import more, or start earlier.`,
    );
  }

  const forecasts = new Map<Horizon, Forecast[]>();
  for (let from = testFrom; from <= lastHour; ) {
    const cut = from;
    const next = refitDays ? addHours(from, 24 * refitDays) : addHours(lastHour, 1);
    const inPeriod = (hour: Date): boolean => hour >= cut && hour < next;
    from = next;
    if (!dataset.hours.some(inPeriod)) continue;
    log.progress(`Fitting on the hours before ${isoSeconds(cut)}`);
    for (const { horizon, model } of await trainModels(
      config,
      set,
      HORIZONS.map((horizon) => trainingSetBefore(dataset, horizon, cut)),
    )) {
      const made = await forecastWith(model, sampleOf(dataset, horizon, inPeriod, false));
      forecasts.set(horizon, (forecasts.get(horizon) ?? []).concat(made));
    }
  }
  const outcomes = samples.map(({ horizon, sample }): Outcome => {
    const made = forecasts.get(horizon) ?? [];
    return { horizon, sample, forecasts: made, scores: evaluate(made, sample) };
  });

  const title = `Backtest for ${location.name}${kindNote(dataset.dataKind)}, ${isoSeconds(testFrom)} to ${isoSeconds(lastHour)}`;
  const method = `Feature set ${set.name}, ${refitDays ? `fitted again every ${refitDays} days` : 'one fit'}. Errors are in µg/m³.`;
  const results = outcomes.map(({ horizon, scores }) => ({
    horizon_hour: horizon,
    ...scores,
    data_kind: dataset.dataKind,
  }));
  for (const fields of results) {
    const message = `${fields.horizon_hour} h: MAE ${fields.mae.toFixed(2)}`;
    logRunSummary(log, { event: 'backtest', message, quiet: true, fields });
  }
  print(
    flags.format === 'json' ? JSON.stringify(results) : `${title}\n${method}\n\n${scoreText(scoreTables(outcomes))}`,
  );
  if (flags.out) await warehouse.storage.write(resolve(flags.out), Buffer.from(forecastsCsv(outcomes)));
  if (flags.report) {
    const { htmlReport } = await import('./html-report.ts');
    await warehouse.storage.write(resolve(flags.report), Buffer.from(await htmlReport(title, method, outcomes)));
  }
}

/** The hours whose outcome had been measured by `cut`, divided as the training dataset divides them. */
function trainingSetBefore(dataset: Dataset, horizon: Horizon, cut: Date): TrainingSet {
  const sample = sampleOf(dataset, horizon, (hour) => addHours(hour, horizon + 1) <= cut);
  const trainShare = SPLIT_PERCENTS.train / (SPLIT_PERCENTS.train + SPLIT_PERCENTS.validation);
  return { horizon, sample, validationFrom: sample.hours[Math.floor(trainShare * sample.hours.length)] ?? cut };
}

function forecastsCsv(outcomes: readonly Outcome[]): string {
  const rows = (outcomes[0]?.sample.hours ?? []).flatMap((hour, row) =>
    outcomes.map(({ horizon, forecasts, sample }) => {
      const { pm25, lower, upper } = forecasts[row] as Forecast;
      const actual = sample.target[row] ?? Number.NaN;
      return [isoSeconds(hour), horizon, pm25, lower, upper, Number.isNaN(actual) ? null : actual];
    }),
  );
  return csvText([['base_hour', 'horizon_hour', 'pm25', 'pm25_lower', 'pm25_upper', 'actual'], ...rows]);
}
