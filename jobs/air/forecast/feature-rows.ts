// The serving features that a forecast is made from.
import type { Location } from '../../../config/location.ts';
import { selectColumns, selectNewest, selectRows } from '../../../lakehouse/engines/duckdb/select-rows.ts';
import type { Staged } from '../../../lakehouse/engines/engine.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import type { TableDefinition, Value } from '../../../lakehouse/table-definition.ts';
import { AisError, UsageError } from '../../../support/errors.ts';
import { addHours, earliest, isoSeconds, latest, untilNow } from '../../../support/time.ts';
import { airForecastsBronze, citySilver, stationSilver } from '../../../tables/air-quality.ts';
import { servingFeatures } from '../../../tables/features.ts';
import { CURVE_HOURS } from '../../../tables/horizons.ts';
import { weatherForecastsBronze } from '../../../tables/weather.ts';
import { chosenRange } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import { HISTORY_HOURS } from './curve/surroundings.ts';
import type { PredictFlags } from './flags.ts';
import { ADAPTATION_HOURS } from './model.ts';
import { checkSchemaHash, type ModelSet } from './model-set.ts';
import type { Features } from './prediction-rows.ts';

/** How far before a base hour the model's recent errors are worked out from. */
const LEAD_UP_HOURS = ADAPTATION_HOURS + CURVE_HOURS;

export interface FeatureRows {
  /** The base hours to forecast from, oldest first. They are never none. */
  readonly chosen: readonly Features[];
  /** Of the hours that lead up to the chosen ones, and then of these. */
  column(name: keyof Features): (Value | null)[];
}

export async function featureRowsOf(
  context: Context,
  location: Location,
  models: Pick<ModelSet, 'featureVersion' | 'schemaHash' | 'features'>,
  flags: PredictFlags,
): Promise<FeatureRows> {
  const { baseHour } = flags;
  const range = chosenRange(flags);
  if (baseHour && range) throw new UsageError('Give either --base-hour or a range of dates, not both.');
  const asked = baseHour ?? range;
  const [table, engine] = await Promise.all([context.warehouse.load(servingFeatures), context.embedded()]);
  const filter = { location_id: location.id, feature_version: models.featureVersion };
  const read = (stored: Table): Promise<Features[]> =>
    asked
      ? selectRows(engine, stored, servingFeatures, { ...filter, base_hour: asked })
      : selectNewest(engine, stored, servingFeatures, { ...filter, base_hour: untilNow() });
  const chosen = table ? await read(table) : [];
  const [first] = chosen;
  if (!table || !first) {
    const inRange = range ? ' in that range' : '';
    const when = baseHour ? ` at ${isoSeconds(baseHour)}` : inRange;
    throw new AisError(
      `There are no serving features for ${location.id}${when} with feature version ${models.featureVersion}; import measurements and run "ais build" for that version.`,
    );
  }
  for (const row of chosen) checkSchemaHash(models, row.schema_hash);
  const base_hour = { from: addHours(first.base_hour, -LEAD_UP_HOURS), to: addHours(first.base_hour, -1) };
  const earlier = await selectColumns(engine, table, servingFeatures, {
    ...filter,
    base_hour,
    schema_hash: models.schemaHash,
  });
  return { chosen, column: (name) => earlier(name).concat(chosen.map((row) => row[name])) };
}

/**
 * Holds in memory, while `work` runs, what the newest forecasts of these locations read. Each would otherwise unpack the
 * files that they all share. One whose features are days behind the others' still does.
 */
export async function withRecentRows<T>(context: Context, ids: readonly string[], work: () => Promise<T>): Promise<T> {
  const { warehouse } = context;
  const serving = ids.length > 1 ? await warehouse.load(servingFeatures) : undefined;
  if (!serving) return work();
  const ends = (await serving.files()).flatMap(
    (file) => (serving.bounds(file, 'base_hour').to as Date | undefined) ?? [],
  );
  const from = addHours(earliest(latest(new Date(0), ...ends), new Date()), -LEAD_UP_HOURS - 48);
  const wanted: [TableDefinition, Filter][] = [
    [servingFeatures, { base_hour: { from } }],
    [citySilver, { hour: { from: addHours(from, -HISTORY_HOURS - 24) } }],
    [stationSilver, { hour: { from } }],
    [weatherForecastsBronze, { hour: { from } }],
    [airForecastsBronze, { hour: { from } }],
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
