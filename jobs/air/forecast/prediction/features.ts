// The serving features that a forecast is made from.

import {
  newestTime,
  selectColumns,
  selectNewest,
  selectRows,
} from '../../../../lakehouse/engines/duckdb/select-rows.ts';
import type { Staged } from '../../../../lakehouse/engines/engine.ts';
import type { Filter } from '../../../../lakehouse/filter.ts';
import type { Table } from '../../../../lakehouse/iceberg/table.ts';
import { narrowed, type TableDefinition, type Value } from '../../../../lakehouse/table-definition.ts';
import { AisError, UsageError } from '../../../../support/errors.ts';
import { addHours, earliest, isoSeconds, latest, untilNow } from '../../../../support/time.ts';
import { servingFeatures } from '../../../../tables/features.ts';
import { CURVE_HOURS } from '../../../../tables/horizons.ts';
import { chosenRange } from '../../../framework/contract/common-flags.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { withFeatures } from '../../features/feature-set.ts';
import { keyOf, type Target } from '../../target.ts';
import type { PredictFlags } from '../flags.ts';
import { seriesReads } from '../inputs/series.ts';
import { ADAPTATION_HOURS } from '../model/model.ts';
import { checkSchemaHash, type ModelSet } from '../model/stored.ts';
import { type Features, reportedFeatures } from './rows.ts';

/** How far before a base hour the model's recent errors are worked out from. */
const LEAD_UP_HOURS = ADAPTATION_HOURS + CURVE_HOURS;

export interface FeatureRows {
  /** The base hours to forecast from, oldest first. They are never none. */
  readonly chosen: readonly Features[];
  readonly leadUpFrom: Date;
  /** Of the hours that lead up to the chosen ones and that the models did not train on, and then of the chosen. */
  column(name: string): (Value | null)[];
}

export async function featureRowsOf(
  context: Context,
  target: Target,
  models: Pick<ModelSet, 'featureVersion' | 'schemaHash' | 'featureSet' | 'trainedUntil'>,
  flags: PredictFlags,
): Promise<FeatureRows> {
  const { baseHour } = flags;
  const range = chosenRange(flags);
  if (baseHour && range) throw new UsageError('Give either --base-hour or a range of dates, not both.');
  const asked = baseHour ?? range;
  const [table, engine] = await Promise.all([context.warehouse.load(servingFeatures), context.embedded()]);
  const filter = { ...keyOf(target), feature_version: models.featureVersion };
  const read = (stored: Table): Promise<Features[]> =>
    asked
      ? selectRows(engine, stored, reportedFeatures, { ...filter, base_hour: asked })
      : selectNewest(engine, stored, reportedFeatures, { ...filter, base_hour: untilNow() });
  const chosen = table ? await read(table) : [];
  const [first] = chosen;
  if (!table || !first) {
    const inRange = range ? ' in that range' : '';
    const when = baseHour ? ` at ${isoSeconds(baseHour)}` : inRange;
    throw new AisError(
      `There are no serving features for ${target.id}${when} with feature version ${models.featureVersion}; import measurements and run "ais build" for that version.`,
    );
  }
  for (const row of chosen) checkSchemaHash(models, row.schema_hash);
  const leadUpFrom = addHours(first.base_hour, -LEAD_UP_HOURS);
  // A model's errors in the hours that it trained on count for nothing, so those are not read.
  const from = earliest(first.base_hour, latest(leadUpFrom, models.trainedUntil));
  const { schema, features } = models.featureSet;
  const column = await selectColumns(
    engine,
    table,
    narrowed(withFeatures(servingFeatures, schema), ['data_kind', ...features]),
    {
      ...filter,
      base_hour: { from, to: chosen.at(-1)?.base_hour },
      schema_hash: models.schemaHash,
    },
  );
  return { chosen, leadUpFrom, column };
}

/**
 * Holds in memory, while `work` runs, what the newest forecasts of these locations read. Each would otherwise unpack the
 * files that they all share. One whose features are days behind the others' still does.
 */
export async function withRecentRows<T>(context: Context, ids: readonly string[], work: () => Promise<T>): Promise<T> {
  const { warehouse } = context;
  const serving = ids.length > 1 ? await warehouse.load(servingFeatures) : undefined;
  if (!serving) return work();
  const from = addHours(earliest(await newestTime(serving, 'base_hour'), new Date()), -LEAD_UP_HOURS - 48);
  const wanted: [TableDefinition, Filter][] = [
    [servingFeatures, { base_hour: { from } }],
    ...Object.values(seriesReads({ from })).map(({ definition, hour }): [TableDefinition, Filter] => [
      definition,
      { hour },
    ]),
  ];
  const engine = await context.embedded();
  const held: Staged[] = [];
  try {
    for (const [definition, times] of wanted) {
      const table = await warehouse.load(definition);
      if (table?.snapshot) held.push(await engine.preload(table, { location_id: ids, ...times }));
    }
    return await work();
  } finally {
    for (const { release } of held) await release();
  }
}
