// When a run that nobody attends trains a model.

import { maxBy } from 'es-toolkit/array/maxBy';
import { groupBy } from '../../../../support/collections.ts';
import { masterFeatures } from '../../../../tables/features.ts';
import { HORIZONS, LONGEST_HORIZON } from '../../../../tables/horizons.ts';
import { modelRuns } from '../../../../tables/models.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { queryTable } from '../../../framework/contract/query-table.ts';
import { chosenFeatures } from '../../features/feature-sets.ts';
import { isRowOf, keysOf, type Target } from '../../target.ts';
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

/** Each target's, where it has the features that a new run would. */
async function latestRuns({ warehouse, config }: Context, targets: readonly Target[]): Promise<Run[]> {
  const { version, schemaHash } = chosenFeatures(config);
  const runs = await warehouse.read(modelRuns, { ...keysOf(targets), horizon_hour: HORIZON });
  return [...groupBy(runs, (run) => run.location_id).values()]
    .flatMap((own) => maxBy(own, (run) => Number(run.created_at)) ?? [])
    .filter((run) => run.feature_version === version && run.feature_schema_hash === schemaHash);
}

function historiesOf(context: Context, targets: readonly Target[]): Promise<History[]> {
  return queryTable<History>(
    context,
    masterFeatures,
    keysOf(targets),
    (rows) =>
      `SELECT location_id, count(pm25_next_${HORIZON}h) AS hours, max(data_kind) AS data_kind FROM ${rows} GROUP BY location_id`,
  );
}

/** A first model that the gate refused would be refused again an hour later, so the next waits for a week of new data. */
export async function isWorthTraining(context: Context, target: Target): Promise<boolean> {
  const [last] = await latestRuns(context, [target]);
  if (!last) return true;
  const [now] = await historiesOf(context, [target]);
  if (now?.data_kind !== last.data_kind || Math.abs(now.hours - hoursOf(last)) >= NEW_HOURS) return true;
  context.log.info(
    'training_waits',
    `${last.model_run_id} is not in production. The next model of ${target.id} is trained after a week of new hours, or by "ais train".`,
  );
  return false;
}

/** Those whose history has outgrown their latest run. */
export async function outgrownTargets(context: Context, targets: readonly Target[]): Promise<Target[]> {
  const young = (await latestRuns(context, targets)).filter((run) => hoursOf(run) < GROWTH.untilHours);
  const histories = young.length > 0 ? await historiesOf(context, targets) : [];
  return targets.filter((target) => {
    const [run, now] = [young.find((each) => isRowOf(target, each)), histories.find((each) => isRowOf(target, each))];
    return run && now?.data_kind === run.data_kind && now.hours >= GROWTH.factor * hoursOf(run);
  });
}
