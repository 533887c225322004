// When a run that nobody attends trains a model.

import { maxBy } from 'es-toolkit/array/maxBy';
import { groupBy } from '../../../../support/collections.ts';
import { masterFeatures } from '../../../../tables/features.ts';
import { HORIZONS, LONGEST_HORIZON } from '../../../../tables/horizons.ts';
import { modelRuns } from '../../../../tables/models.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { queryTable } from '../../../framework/contract/query-table.ts';
import { chosenFeatures } from '../../features/feature-sets.ts';
import type { Run } from '../model/stored.ts';

const HORIZON = HORIZONS[0];
const NEW_HOURS = 7 * 24;
/** A model of less than `untilHours` is outgrown by a history that is `factor` times as long. */
const GROWTH = { factor: 1.5, untilHours: 365 * 24 };
/** The hours between the splits, which no run counts. */
const GAP_HOURS = 2 * LONGEST_HORIZON;

interface History {
  readonly location_id: string;
  readonly hours: number;
  readonly data_kind: string;
}

const hoursOf = (run: Run): number => run.train_rows + run.validation_rows + run.test_rows + GAP_HOURS;

/** Each location's, where it has the features that a new run would. */
async function latestRuns({ warehouse, config }: Context, ids: readonly string[]): Promise<Run[]> {
  const { version, schemaHash } = chosenFeatures(config);
  const runs = await warehouse.read(modelRuns, { location_id: ids, horizon_hour: HORIZON });
  return [...groupBy(runs, (run) => run.location_id).values()]
    .flatMap((own) => maxBy(own, (run) => Number(run.created_at)) ?? [])
    .filter((run) => run.feature_version === version && run.feature_schema_hash === schemaHash);
}

function historiesOf(context: Context, ids: readonly string[]): Promise<History[]> {
  return queryTable<History>(
    context,
    masterFeatures,
    { location_id: ids },
    (rows) =>
      `SELECT location_id, count(pm25_next_${HORIZON}h) AS hours, max(data_kind) AS data_kind FROM ${rows} GROUP BY location_id`,
  );
}

/** A first model that the gate refused would be refused again an hour later, so the next waits for a week of new data. */
export async function isWorthTraining(context: Context, locationId: string): Promise<boolean> {
  const [last] = await latestRuns(context, [locationId]);
  if (!last) return true;
  const [now] = await historiesOf(context, [locationId]);
  if (now?.data_kind !== last.data_kind || Math.abs(now.hours - hoursOf(last)) >= NEW_HOURS) return true;
  context.log.info(
    'training_waits',
    `${last.model_run_id} is not in production. The next model of ${locationId} is trained after a week of new hours, or by "ais train".`,
  );
  return false;
}

/** The locations whose history has outgrown their latest run. */
export async function outgrownLocations(context: Context, ids: readonly string[]): Promise<string[]> {
  const young = (await latestRuns(context, ids)).filter((run) => hoursOf(run) < GROWTH.untilHours);
  if (young.length === 0) return [];
  const histories = await historiesOf(
    context,
    young.map((run) => run.location_id),
  );
  const hasOutgrown = (run: Run, now: History): boolean =>
    now.location_id === run.location_id && now.data_kind === run.data_kind && now.hours >= GROWTH.factor * hoursOf(run);
  return young.filter((run) => histories.some((now) => hasOutgrown(run, now))).map((run) => run.location_id);
}
