import { resolve } from 'node:path';
import { currentLocation } from '../../../config/plain.ts';
import { csvText } from '../../../support/csv.ts';
import { AisError, UsageError } from '../../../support/errors.ts';
import { count } from '../../../support/text.ts';
import { addHours, isoSeconds } from '../../../support/time.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { inRunOrder } from '../../framework/contract/order.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import { kindNote } from '../../framework/models/data-kind.ts';
import { runSteps } from '../../framework/table-job/steps.ts';
import { chosenFeatures } from '../features/feature-sets.ts';
import { masterFeaturesJob } from '../features/master-features.job.ts';
import { loadHours, rowsOf } from '../forecast/inputs/dataset.ts';
import { evaluate, sampleOf } from '../forecast/model/evaluate.ts';
import { forecastWith } from '../forecast/model/forecast.ts';
import type { Forecast } from '../forecast/model/model.ts';
import { trainModel } from '../forecast/training/fit.ts';
import { forCurves } from '../forecast/training/recipe.ts';
import { airSteps } from '../list.ts';
import { cityPm25 } from '../target.ts';
import type { backtestFlags } from './flags.ts';
import { checkStations, forecastWithLateStations } from './late-stations.ts';
import { type Outcome, scoreTables, scoreText } from './scores.ts';

export async function backtest(context: Context, flags: FlagValues<typeof backtestFlags>): Promise<void> {
  const { config, log, print, warehouse } = context;
  const { testFrom, testTo, refitDays } = flags;
  if (!testFrom) throw new UsageError('Say where the test period starts, as in --test-from 2025-01-01T00:00Z.');
  if (refitDays === 0) throw new UsageError('--refit-days must be 1 or more; leave it out to fit once.');
  if (flags.lateHours && !flags.lateStations)
    throw new UsageError('--late-hours needs --late-stations; say which stations are late.');
  const location = currentLocation(config);
  const target = cityPm25(location);
  const set = chosenFeatures(config);
  await runSteps(inRunOrder(airSteps, [masterFeaturesJob]), context, {});
  const dataset = await loadHours(context, target, forCurves(set), { to: testTo });
  const { horizons } = flags;
  const { alertLevel } = target;
  const rowAt = (time: Date): number => dataset.hours.findLastIndex((hour) => hour < time) + 1;
  const samples = horizons.map((horizon) => ({ horizon, sample: sampleOf(dataset, horizon, rowAt(testFrom)) }));
  const lastHour = dataset.hours.at(-1);
  if (!lastHour || samples.some(({ sample }) => sample.target.every(Number.isNaN))) {
    const known = lastHour ? `its data ends at ${isoSeconds(lastHour)}` : 'it has no measurements';
    throw new AisError(
      `There is nothing to score for ${location.id} from ${isoSeconds(testFrom)}: ${known}; import more, or start earlier.`,
    );
  }

  const lateness = flags.lateStations && { location, stations: flags.lateStations, hours: flags.lateHours ?? 1 };
  if (lateness) checkStations(dataset, lateness);

  const forecasts = new Map<number, Forecast[]>();
  for (let from = testFrom; from <= lastHour; ) {
    const cut = from;
    const next = refitDays ? addHours(from, 24 * refitDays) : addHours(lastHour, 1);
    from = next;
    if (rowAt(cut) === rowAt(next)) continue;
    log.progress(`Fitting on the hours before ${isoSeconds(cut)}`);
    const { model } = await trainModel(config, set, dataset, cut);
    // While stations are late, the forecast of an hour before the cut may still be served.
    const firstRow = lateness?.hours ?? 0;
    const period = rowsOf(dataset, rowAt(cut) - firstRow, rowAt(next));
    const request = { firstRow, leads: horizons, alertLevel };
    const byLead = lateness
      ? await forecastWithLateStations(context, lateness, model, period, request)
      : await forecastWith(model, period, request);
    for (const [horizon, made] of byLead) forecasts.set(horizon, (forecasts.get(horizon) ?? []).concat(made));
  }
  const outcomes = samples.map(({ horizon, sample }): Outcome => {
    const made = forecasts.get(horizon) ?? [];
    return { horizon, sample, forecasts: made, scores: evaluate(made, sample, alertLevel) };
  });

  const title = `Backtest for ${location.name}${kindNote(dataset.dataKind)}, ${isoSeconds(testFrom)} to ${isoSeconds(lastHour)}`;
  const late = lateness ? `, with ${count(lateness.stations.length, 'station')} ${lateness.hours} h late` : '';
  const method = `Feature set ${set.name}, ${refitDays ? `fitted again every ${refitDays} days` : 'one fit'}${late}. Errors are in µg/m³.`;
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

function forecastsCsv(outcomes: readonly Outcome[]): string {
  const rows = (outcomes[0]?.sample.hours ?? []).flatMap((hour, row) =>
    outcomes.map(({ horizon, forecasts, sample }) => {
      const { pm25, lower, upper, probabilityOfAlert, alert } = forecasts[row] as Forecast;
      const actual = sample.target[row] ?? Number.NaN;
      return [
        isoSeconds(hour),
        horizon,
        pm25,
        lower,
        upper,
        Number.isNaN(actual) ? null : actual,
        probabilityOfAlert,
        Number(alert),
      ];
    }),
  );
  return csvText([
    ['base_hour', 'horizon_hour', 'pm25', 'pm25_lower', 'pm25_upper', 'actual', 'probability_alert', 'alert'],
    ...rows,
  ]);
}
