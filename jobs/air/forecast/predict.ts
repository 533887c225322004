import type { Location } from '../../../config/location.ts';
import { selectNewest, selectRows } from '../../../lakehouse/engines/duckdb/select-rows.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import { AisError, UsageError } from '../../../support/errors.ts';
import { count } from '../../../support/text.ts';
import { addHours, describeAge, isoSeconds, minutesSince, untilNow } from '../../../support/time.ts';
import { servingFeatures } from '../../../tables/features.ts';
import { LONGEST_HORIZON, perHorizon } from '../../../tables/horizons.ts';
import { modelRuns } from '../../../tables/models.ts';
import { chosenRange } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import type { predictFlags } from './flags.ts';
import { ADAPTATION_HOURS } from './model.ts';
import { checkSchemaHash, checkTarget, loadModelSet, type ModelSet } from './model-set.ts';
import { type Features, type Prediction, predictionRows } from './prediction-rows.ts';
import { describeForecast } from './report.ts';
import { storePredictions } from './store-predictions.ts';

type PredictFlags = FlagValues<typeof predictFlags>;

export async function predict(context: Context, location: Location, flags: PredictFlags): Promise<void> {
  const { log, warehouse } = context;
  const models = await loadModelSet(context, location, flags.modelStatus);
  const rows = await predictionRows(...(await chosenFeatureRows(context, location, models, flags)), models);
  const latest = rows.at(-1) as Prediction;
  const runs = await warehouse.read(modelRuns, { location_id: location.id });
  checkTarget(models, latest.data_kind, runs);
  const isBackfill = !!(flags.baseHour ?? chosenRange(flags));
  const changed = flags.dryRun ? 0 : await storePredictions(context, rows, isBackfill);
  if (latest.missing_sources) {
    const message = `The forecast is made without ${latest.missing_sources}, so it is less sure; check that source.`;
    log.warn('degraded', message, { missing_sources: latest.missing_sources.split(',') });
  }
  const inSample = rows.filter((row) => row.in_sample).length;
  if (inSample > 0) {
    log.warn(
      'in_sample',
      `The model trained on ${count(inSample, 'base hour')} of these, which are marked and not scored; use "ais backtest" to judge the past.`,
    );
  }
  const what = rows.length > 1 ? `${count(rows.length, 'forecast')} up to` : 'Forecast from';
  const fields = {
    input_count: rows.length,
    output_count: flags.dryRun ? 0 : rows.length,
    changed_count: changed,
    base_hour: latest.base_hour,
    ...perHorizon((horizon) => [`model_version_${horizon}h`, latest[`model_version_${horizon}h`]]),
    feature_version: latest.feature_version,
    feature_schema_hash: latest.feature_schema_hash,
    data_kind: latest.data_kind,
  };
  logRunSummary(log, {
    event: 'forecast',
    message: `${what} ${isoSeconds(latest.base_hour)}`,
    dryRun: flags.dryRun,
    fields,
  });
  context.print(describeForecast(latest, runs));
}

/** The hours that lead up to the chosen ones, and the chosen ones, which are never none. Both come oldest first. */
async function chosenFeatureRows(
  context: Context,
  location: Location,
  models: ModelSet,
  flags: PredictFlags,
): Promise<[Features[], Features[]]> {
  const { baseHour, maxFeatureAgeMinutes: limit } = flags;
  const range = chosenRange(flags);
  if (baseHour && range) throw new UsageError('Give either --base-hour or a range of dates, not both.');
  const asked = baseHour ?? range;
  const [table, engine] = await Promise.all([context.warehouse.load(servingFeatures), context.embedded()]);
  const filter = { location_id: location.id, feature_version: models.featureVersion };
  const read = (stored: Table): Promise<Features[]> =>
    asked
      ? selectRows(engine, stored, servingFeatures, { ...filter, base_hour: asked })
      : selectNewest(engine, stored, servingFeatures, { ...filter, base_hour: untilNow() });
  const rows = table ? await read(table) : [];
  const latest = rows.at(-1);
  if (!table || !latest) {
    const inRange = range ? ' in that range' : '';
    const when = baseHour ? ` at ${isoSeconds(baseHour)}` : inRange;
    throw new AisError(
      `There are no serving features for ${location.id}${when} with feature version ${models.featureVersion}; import measurements and run "ais build" for that version.`,
    );
  }
  for (const row of rows) checkSchemaHash(models, row.schema_hash);
  // Hours that were asked for are a backfill, and old on purpose.
  const age = asked ? 0 : minutesSince(latest.base_hour);
  if (age > (limit ?? context.config.checks.feature_max_minutes)) {
    const message = `The latest features of ${location.id} are from ${isoSeconds(latest.base_hour)}, ${describeAge(age)} ago; import newer measurements and run "ais build", or set its "target" to cams if its monitors have stopped.`;
    if (limit !== undefined) throw new AisError(message);
    context.log.warn('old_features', message, { base_hour: latest.base_hour, age_minutes: age });
  }
  const first = (rows[0] as Features).base_hour;
  const base_hour = { from: addHours(first, -ADAPTATION_HOURS - LONGEST_HORIZON), to: addHours(first, -1) };
  return [
    await selectRows(engine, table, servingFeatures, { ...filter, base_hour, schema_hash: models.schemaHash }),
    rows,
  ];
}
