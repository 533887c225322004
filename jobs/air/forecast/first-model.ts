import { maxBy } from 'es-toolkit/array/maxBy';
import { masterFeatures } from '../../../tables/features.ts';
import { HORIZONS, LONGEST_HORIZON } from '../../../tables/horizons.ts';
import { modelRuns } from '../../../tables/models.ts';
import type { Context } from '../../framework/contract/context.ts';
import { queryTable } from '../../framework/contract/query-table.ts';
import { chosenFeatures } from '../features/feature-sets.ts';

const NEW_HOURS = 7 * 24;
/** The hours between the splits, which no run counts. */
const GAP_HOURS = 2 * LONGEST_HORIZON;

/** A first model that the gate refused would be refused again an hour later, so the next waits for a week of new data. */
export async function isWorthTraining(context: Context, locationId: string): Promise<boolean> {
  const [horizon] = HORIZONS;
  const { version, schemaHash } = chosenFeatures(context.config);
  const runs = await context.warehouse.read(modelRuns, { location_id: locationId, horizon_hour: horizon });
  const last = maxBy(runs, (run) => Number(run.created_at));
  if (last?.feature_version !== version || last.feature_schema_hash !== schemaHash) return true;
  const [now] = await queryTable<{ hours: number; data_kind: string }>(
    context,
    masterFeatures,
    { location_id: locationId },
    (rows) => `SELECT count(pm25_next_${horizon}h) AS hours, max(data_kind) AS data_kind FROM ${rows}`,
  );
  const newHours = (now?.hours ?? 0) - (last.train_rows + last.validation_rows + last.test_rows + GAP_HOURS);
  if (now?.data_kind !== last.data_kind || Math.abs(newHours) >= NEW_HOURS) return true;
  context.log.info(
    'training_waits',
    `${last.model_run_id} is not in production. The next model of ${locationId} is trained after a week of new hours, or by "ais train".`,
  );
  return false;
}
