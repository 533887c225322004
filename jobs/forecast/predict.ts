import type { Location } from '../../config/location.ts';
import { selectNewest, selectRows } from '../../lakehouse/engines/duckdb/select-rows.ts';
import { writeRows } from '../../lakehouse/write-rows.ts';
import { AisError, UsageError } from '../../support/errors.ts';
import { count } from '../../support/text.ts';
import { addHours, describeAge, isoSeconds, minutesSince } from '../../support/time.ts';
import { servingFeatures } from '../../tables/features.ts';
import { LONGEST_HORIZON, perHorizon } from '../../tables/horizons.ts';
import { modelRuns } from '../../tables/models.ts';
import { predictions } from '../../tables/predictions.ts';
import { chosenRange } from '../contract/common-flags.ts';
import type { Context } from '../contract/context.ts';
import type { FlagValues } from '../contract/flag.ts';
import { ADAPTATION_HOURS } from './model.ts';
import { loadModelSet, type ModelSet } from './model-set.ts';
import type { predictFlags } from './predict.job.ts';
import { type Features, type Prediction, predictionRows } from './prediction-rows.ts';
import type { Run } from './registry.ts';
import { describeForecast } from './report.ts';

type PredictFlags = FlagValues<typeof predictFlags>;

export async function predict(context: Context, location: Location, flags: PredictFlags): Promise<void> {
  const { log, warehouse } = context;
  const models = await loadModelSet(context, location, flags.modelStatus);
  const rows = await predictionRows(...(await chosenFeatureRows(context, location, models, flags)), models);
  const latest = rows.at(-1) as Prediction;
  const runs = await warehouse.read(modelRuns, { location_id: location.id });
  checkTarget(latest, runs);
  const changed = flags.dryRun ? 0 : await store(context, rows);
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
  log.info('forecast', `${what} ${isoSeconds(latest.base_hour)}${flags.dryRun ? ', not written (dry run)' : ''}`, {
    input_count: rows.length,
    output_count: flags.dryRun ? 0 : rows.length,
    changed_count: changed,
    base_hour: latest.base_hour,
    ...perHorizon((horizon) => [`model_version_${horizon}h`, latest[`model_version_${horizon}h`]]),
    feature_version: latest.feature_version,
    feature_schema_hash: latest.feature_schema_hash,
    data_kind: latest.data_kind,
    dry_run: flags.dryRun,
    status: 'success',
  });
  context.print(describeForecast(latest, runs));
}

/** A model that learnt CAMS's habits knows nothing of the monitors', nor the other way round. */
function checkTarget(row: Prediction, runs: readonly Run[]): void {
  const target = (kind: string | null): string => (kind === 'model_output' ? 'model output' : 'measurements');
  const versions = row.model_version.split('+');
  const odd = runs.find(
    (run) => versions.includes(run.model_version) && target(run.data_kind) !== target(row.data_kind),
  );
  if (!odd) return;
  throw new AisError(
    `The model ${odd.model_version} learnt from ${target(odd.data_kind)}, and the target is now ${target(row.data_kind)}; run "ais train" and "ais promote --latest", or set the location's "target".`,
  );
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
  const rows = !table
    ? []
    : asked
      ? await selectRows(engine, table, servingFeatures, { ...filter, base_hour: asked })
      : await selectNewest(engine, table, servingFeatures, filter);
  const latest = rows.at(-1);
  if (!table || !latest) {
    const when = baseHour ? ` at ${isoSeconds(baseHour)}` : range ? ' in that range' : '';
    throw new AisError(
      `There are no serving features for ${location.id}${when} with feature version ${models.featureVersion}; import measurements and run "ais build" for that version.`,
    );
  }
  const odd = rows.find((row) => row.schema_hash !== models.schemaHash);
  if (odd) {
    throw new AisError(
      `Schema hash mismatch: the features have ${odd.schema_hash} and the models need ${models.schemaHash}; run "ais build", or train and promote on the current features.`,
    );
  }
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

/** An hour has one forecast of each status: the one that other models made for it stays, marked `superseded`. */
async function store({ warehouse, embedded }: Context, rows: readonly Prediction[]): Promise<number> {
  const { location_id, model_status, model_version, feature_version, base_hour: from } = rows[0] as Prediction;
  const hours = new Set(rows.map((row) => row.base_hour.getTime()));
  const engine = await embedded();
  const { inserted, updated } = await writeRows({ warehouse, engine }, predictions, async (table) => {
    const stored = await selectRows(engine, table, predictions, {
      location_id,
      base_hour: { from, to: rows.at(-1)?.base_hour },
    });
    const isOwn = (row: Prediction): boolean =>
      row.model_version === model_version && row.feature_version === feature_version;
    const rivals = stored.filter(
      (row) => row.model_status === model_status && !isOwn(row) && hours.has(row.base_hour.getTime()),
    );
    // The status is no part of the key, so a model in staging would overwrite what it once served.
    const served = stored.filter(
      (row) => model_status !== 'production' && row.model_status === 'production' && isOwn(row),
    );
    const kept = new Set(served.map((row) => row.base_hour.getTime()));
    return [
      ...rows.filter((row) => !kept.has(row.base_hour.getTime())),
      ...rivals.map((row) => ({ ...row, model_status: 'superseded' })),
    ];
  });
  return inserted + updated;
}
