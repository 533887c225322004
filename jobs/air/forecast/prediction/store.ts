import { countBy } from 'es-toolkit/array/countBy';
import { uniq } from 'es-toolkit/array/uniq';
import { selectRows } from '../../../../lakehouse/engines/duckdb/select-rows.ts';
import type { Row } from '../../../../lakehouse/table-definition.ts';
import { writeRows } from '../../../../lakehouse/write-rows.ts';
import { groupBy } from '../../../../support/collections.ts';
import { count } from '../../../../support/text.ts';
import { addHours, span } from '../../../../support/time.ts';
import { hourlyPredictions } from '../../../../tables/curves.ts';
import { HORIZONS } from '../../../../tables/horizons.ts';
import { predictions } from '../../../../tables/predictions.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { IsWithdrawn, Point, Prediction } from './rows.ts';

const wasServed = (row: Prediction): boolean => row.model_status === 'production' || row.served === true;
/** Made before the first of its outcomes was known. */
const isLive = (row: Prediction): boolean => row.created_at < addHours(row.base_hour, Math.min(...HORIZONS));
const isSameModel = (a: Prediction, b: Prediction): boolean =>
  a.model_version === b.model_version && a.feature_version === b.feature_version;

const hourKey = (row: Prediction): string => `${row.location_id} ${row.base_hour.getTime()}`;

const isUnchanged = (row: Prediction, stored: readonly Prediction[]): boolean => {
  const compared = Object.keys(predictions.columns).filter((name) => !predictions.lineage?.includes(name));
  const valuesOf = (each: Row): string => JSON.stringify(compared.map((name) => each[name] ?? null));
  return stored.some((each) => valuesOf(each) === valuesOf(row));
};

/** Returns how many rows changed for each location, and which of the given ones are served as they are. */
export async function storePredictions(
  { warehouse, embedded, log }: Context,
  rows: readonly Prediction[],
  isBackfill: boolean,
  isWithdrawn: IsWithdrawn,
): Promise<{ changed: Map<string, number>; isServed: (row: Prediction) => boolean }> {
  const { from, to } = span(rows.map(({ base_hour }) => ({ from: base_hour, to: base_hour }))) ?? {};
  const filter = {
    location_id: uniq(rows.map(({ location_id }) => location_id)),
    base_hour: { from, to: isBackfill ? to : undefined },
  };
  const engine = await embedded();
  let keptHours = 0;
  let written = new Map<string, Prediction[]>();
  let changed = new Map<string, number>();
  await writeRows({ warehouse, engine }, predictions, async (table) => {
    const all = await selectRows(engine, table, predictions, filter);
    const byHour = groupBy(all, hourKey);
    keptHours = 0;
    const changes = rows.flatMap((row) => {
      const stored = byHour.get(hourKey(row)) ?? [];
      const record = stored.find((each) => each.model_status === 'production' && isLive(each));
      if (!record || !isBackfill || isLive(row) || row.model_status !== 'production') return replacing(stored, row);
      keptHours++;
      return stored.some((each) => isSameModel(each, row)) ? [] : { ...row, model_status: 'superseded', served: false };
    });
    written = groupBy(changes, hourKey);
    const differing = changes.filter((row) => !isUnchanged(row, byHour.get(hourKey(row)) ?? []));
    changed = new Map(Object.entries(countBy(differing, ({ location_id }) => location_id)));
    const withdrawn = all.filter((row) => row.model_status === 'production' && isWithdrawn(row));
    return [...changes, ...withdrawn.map((row) => ({ ...row, model_status: 'superseded', served: true }))];
  });
  if (keptHours > 0) {
    const message = `The forecast that was served at the time stays in production for ${count(keptHours, 'base hour')}.`;
    log.info('served_kept', message, { location_id: filter.location_id.join(), kept_count: keptHours });
  }
  const isServed = (row: Prediction): boolean =>
    !!written
      .get(hourKey(row))
      ?.some((each) => each.model_status === 'production' && each.inference_run_id === row.inference_run_id);
  return { changed, isServed };
}

/** An hour has one forecast of each status. The one that other models made for it stays, marked `superseded`. */
function replacing(stored: readonly Prediction[], row: Prediction): Prediction[] {
  const served = stored.find((each) => isSameModel(each, row) && wasServed(each));
  // The status is no part of the key, so a model in staging would overwrite what it once served.
  if (served && row.model_status !== 'production') return [];
  const superseded = stored
    .filter((each) => each.model_status === row.model_status && !isSameModel(each, row))
    .map((each) => ({ ...each, model_status: 'superseded', served: wasServed(each) }));
  if (!served) return [row, ...superseded];
  // It keeps its time when it comes back after a rollback, and its values too once hindsight could change them.
  const values = isLive(served) && !isLive(row) ? served : row;
  const created_at = served.model_status === 'production' && isLive(row) ? row.created_at : served.created_at;
  const { doubted_pm25, doubted_hour } = row;
  return [
    { ...values, doubted_pm25, doubted_hour, model_status: 'production', served: null, created_at },
    ...superseded,
  ];
}

export async function storePoints({ warehouse, embedded }: Context, points: readonly Point[]): Promise<void> {
  await writeRows({ warehouse, engine: await embedded() }, hourlyPredictions, points);
}
