import { narrowed } from '../../../lakehouse/table-definition.ts';
import { errorsOf, skill } from '../../../ml/metrics.ts';
import { percent, round } from '../../../support/text.ts';
import { servingFeatures } from '../../../tables/features.ts';
import { HORIZONS } from '../../../tables/horizons.ts';
import { modelRegistry } from '../../../tables/models.ts';
import { forecastScores } from '../../../tables/predictions.ts';
import { withFeatures } from '../../air/features/feature-set.ts';
import { encodeInputs, inputNames } from '../../air/forecast/inputs/dataset.ts';
import { loadModelSet, pinnedFeatureVersion } from '../../air/forecast/model/stored.ts';
import { keyOf } from '../../air/target.ts';
import { type Check, finding, RETRAIN, skipped } from './check.ts';
import { newest } from './tables.ts';

/** Errors are correlated over days, so fewer hours say little. */
const MIN_SCORED_HOURS = 7 * 24;
const DRIFT_HOURS = 7 * 24;
const MIN_DRIFT_HOURS = 48;
/** The calendar moves on by itself, and slow means leave a short training period's range without any fault. */
const NOT_WATCHED = /^(hour_|day_|dow_|month|season|year_|is_|usual_)|_(14|30)d$/;

export const productionModels: Check = {
  async ofTarget(context, target) {
    const version = pinnedFeatureVersion(context);
    const entries = await context.warehouse.read(modelRegistry, {
      ...keyOf(target),
      status: 'production',
      ...(version && { feature_version: version }),
    });
    return HORIZONS.map((horizon) => {
      const models = entries.filter((entry) => entry.horizon_hour === horizon);
      const observed = `${horizon} h: ${models.map((entry) => entry.model_version).join(' and ') || 'no production model'}`;
      return finding(models.length === 1, observed, RETRAIN, {
        horizon_hour: horizon,
        feature_version: version ?? models[0]?.feature_version ?? null,
      });
    });
  },
};

export const schemaHashes: Check = {
  async ofTarget(context, target) {
    const { featureVersion: feature_version, schemaHash: expected_hash } = await loadModelSet(
      context,
      target,
      'production',
    );
    const [row] = await newest(context, narrowed(servingFeatures, ['schema_hash']), {
      ...keyOf(target),
      feature_version,
    });
    const same = row?.schema_hash === expected_hash;
    const observed = `the latest features ${same ? 'have' : 'do not have'} the production models' schema hash`;
    return finding(same, observed, `run "ais build", or ${RETRAIN}`, {
      expected_hash,
      actual_hash: row?.schema_hash ?? null,
      feature_version,
    });
  },
};

export const forecastSkill: Check = {
  async ofTarget(context, target) {
    const { skill_days: days, min_skill: threshold } = context.config.checks;
    const rows = await newest(context, forecastScores, keyOf(target), 24 * days);
    return HORIZONS.map((horizon) => {
      const scored = rows.filter((row) => row.horizon_hour === horizon && row.persistence !== null);
      if (scored.length < MIN_SCORED_HOURS)
        return skipped(`${horizon} h: ${scored.length} of ${MIN_SCORED_HOURS} forecasts are scored so far`);
      const actual = Float64Array.from(scored, (row) => row.actual);
      const maeOf = (forecasts: number[]): number => errorsOf(forecasts, actual).mae;
      const mae = maeOf(scored.map((row) => row.pm25));
      const baseline = maeOf(scored.map((row) => row.persistence ?? 0));
      const covered = scored.filter(
        (row) => row.actual >= (row.pm25_lower ?? row.pm25) && row.actual <= (row.pm25_upper ?? row.pm25),
      );
      const gain = skill(mae, baseline);
      const observed = `${horizon} h: MAE ${mae.toFixed(1)} against ${baseline.toFixed(1)} for persistence, a skill of ${percent(gain)}`;
      const fields = { mae, persistence_mae: baseline, skill: gain, coverage: covered.length / scored.length };
      return finding(gain >= threshold, observed, RETRAIN, {
        horizon_hour: horizon,
        hours: scored.length,
        ...fields,
        threshold,
      });
    });
  },
};

/** Seasons move every feature's distribution, so only values that training hardly ever saw count as drift. */
export const featureDrift: Check = {
  async ofTarget(context, target) {
    const threshold = context.config.checks.max_drift_ratio;
    const models = await loadModelSet(context, target, 'production');
    const { schema, features } = models.featureSet;
    const rows = await newest(
      context,
      withFeatures(servingFeatures, schema),
      { ...keyOf(target), feature_version: models.featureVersion },
      DRIFT_HOURS - 1,
    );
    if (rows.length < MIN_DRIFT_HOURS)
      return skipped(`${rows.length} of ${MIN_DRIFT_HOURS} recent hours have features`);
    const names = inputNames(features);
    const inputs = encodeInputs(features, (name) => rows.map((row) => row[name] ?? null));
    const ranges = new Map(HORIZONS.flatMap((horizon) => Object.entries(models.at[horizon].usual_ranges)));
    const watched = [...ranges].filter(([name]) => !NOT_WATCHED.test(name));
    const drifted = watched.flatMap(([feature, [low = 0, high = 0]]) => {
      const ratio =
        (inputs[names.indexOf(feature)]?.filter((value) => value < low || value > high).length ?? 0) / rows.length;
      const observed = `${feature} is outside ${round(low, 2)} to ${round(high, 2)} in ${percent(ratio)} of the last week`;
      return ratio > threshold
        ? finding(false, observed, `check its source and unit, or ${RETRAIN}`, {
            feature,
            drift_ratio: ratio,
            threshold,
          })
        : [];
    });
    return drifted.length > 0
      ? drifted
      : finding(true, `${watched.length} features are within what training saw`, '', { threshold });
  },
};
