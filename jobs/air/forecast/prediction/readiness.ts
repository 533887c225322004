import { MINUTE_MS } from '../../../../support/time.ts';
import { hasSucceeded } from '../../../../tables/run-records.ts';
import { inRunOrder } from '../../../framework/contract/order.ts';
import { isTableJob } from '../../../framework/table-job/define.ts';
import { isUpToDate } from '../../../framework/table-job/plan.ts';
import { type Condition, recordOf } from '../../cycle/turn.ts';
import { servingFeaturesJob } from '../../features/serving-features.job.ts';
import { airSteps } from '../../list.ts';

/** Long enough for a Job to start its failed build again. */
const RETRY_MS = 3 * MINUTE_MS;

/** Every table from bronze to the serving features reflects its inputs, whoever built it. */
export const featuresBuilt: Condition = async ({ context, flags }) => {
  const ingest = await recordOf(context, 'ingest');
  const build = await recordOf(context, 'build');
  // The tables of a first build that has not read its files yet would look up to date.
  if (flags.firstForecast && !hasSucceeded(build, context.config)) return 'the first build';
  // After this hour's build, what is still missing came too late for it, or made it fail.
  const isOver = build && build.started_ms >= (ingest?.updated_ms ?? 0) && build.status !== 'running';
  if (isOver && Date.now() - build.updated_ms > RETRY_MS) return undefined;
  for (const job of inRunOrder(airSteps, [servingFeaturesJob]).filter(isTableJob)) {
    if (!(await isUpToDate(job.declaration, context))) return `the build of ${job.name}`;
  }
  return undefined;
};
