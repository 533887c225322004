import type { Location } from '../../../config/location.ts';
import { selectNewest } from '../../../lakehouse/engines/duckdb/select-rows.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import { columnList } from '../../../lakehouse/sql.ts';
import { narrowed, type Row, type TableDefinition } from '../../../lakehouse/table-definition.ts';
import { UsageError } from '../../../support/errors.ts';
import { count, round } from '../../../support/text.ts';
import { describeAge, minutesSince, untilNow } from '../../../support/time.ts';
import { servingFeatures } from '../../../tables/features.ts';
import { predictions } from '../../../tables/predictions.ts';
import { withFeatures } from '../../air/features/feature-set.ts';
import { chosenFeatures } from '../../air/features/feature-sets.ts';
import type { Context } from '../../framework/contract/context.ts';
import { queryTable } from '../../framework/contract/query-table.ts';
import { type Check, type Finding, finding } from './check.ts';

const NULL_RATIO_HOURS = 24;
const BUILD = 'import newer measurements and run "ais build"';

export async function newest<T extends TableDefinition>(
  { warehouse, embedded }: Context,
  definition: T,
  filter: Filter,
  hours = 0,
): Promise<Row<T>[]> {
  const table = await warehouse.load(definition);
  // A row that is dated in the future would look fresh for ever.
  const past = { ...filter, [definition.time ?? '']: untilNow() };
  return table ? selectNewest(await embedded(), table, definition, past, hours) : [];
}

function featuresOf({ config }: Context, { id }: Location): Filter {
  return { location_id: id, feature_version: chosenFeatures(config).version };
}

function freshness(
  what: string,
  row: { base_hour: Date; created_at: Date } | undefined,
  limit: number,
  remedy: string,
): Finding {
  const age = row && minutesSince(row.base_hour);
  const observed = age === undefined ? `there is no ${what}` : `the latest ${what} is ${describeAge(age)} old`;
  const fields = {
    latest_base_hour: row?.base_hour ?? null,
    created_at: row?.created_at ?? null,
    age_minutes: age ?? null,
    threshold_minutes: limit,
  };
  return finding(age !== undefined && age <= limit, observed, remedy, fields);
}

export const servingFreshness: Check = {
  async ofLocation(context, location) {
    const [row] = await newest(
      context,
      narrowed(servingFeatures, ['base_hour', 'created_at']),
      featuresOf(context, location),
    );
    return freshness('base hour with features', row, context.config.checks.feature_max_minutes, BUILD);
  },
};

export const predictionFreshness: Check = {
  async ofLocation(context, { id }) {
    const times = narrowed(predictions, ['base_hour', 'created_at', 'model_status']);
    const [row] = await newest(context, times, { location_id: id, model_status: 'production' });
    return freshness(
      'forecast',
      row,
      context.config.checks.prediction_max_minutes,
      'run "ais predict" on fresh features',
    );
  },
};

export const featureNullRatio: Check = {
  async ofLocation(context, location) {
    const { critical_features: features, max_null_ratio: threshold } = context.config.checks;
    const { name: setName, schema } = chosenFeatures(context.config);
    const unknown = features.find((name) => !Object.hasOwn(schema.columns, name));
    if (unknown)
      throw new UsageError(
        `"checks.critical_features" names ${unknown}, which is no feature of ${setName}; see docs/tables.md.`,
      );
    const rows = await newest(
      context,
      narrowed(withFeatures(servingFeatures, schema), features),
      featuresOf(context, location),
      NULL_RATIO_HOURS - 1,
    );
    return features.map((feature) => {
      // An hour without a measurement has no row at all.
      const nulls = NULL_RATIO_HOURS - rows.filter((row) => row[feature] !== null).length;
      const ratio = round(nulls / NULL_RATIO_HOURS, 4);
      const observed = `${feature} is null or absent in ${nulls} of the last ${NULL_RATIO_HOURS} hours`;
      return finding(ratio <= threshold, observed, 'check its source', { feature, null_ratio: ratio, threshold });
    });
  },
};

export const duplicatePredictions: Check = {
  async ofSite(context) {
    const [{ extra = 0 } = {}] = await queryTable<{ extra?: number }>(
      context,
      predictions,
      {},
      (rows) => `SELECT count(*) - count(DISTINCT (${columnList(predictions.key)})) AS extra FROM ${rows}`,
    );
    const remedy = 'find the writer that appends to the table, and delete the copies with Spark';
    return finding(extra === 0, `${count(extra, 'row')} with a repeated key`, remedy, {
      duplicate_count: extra,
      key: predictions.key,
    });
  },
};
