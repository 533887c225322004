import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { HISTORY_HOURS } from '../../../api/forecast-store.ts';
import { FEATURE_SET_NAMES } from '../../../config/constants.ts';
import { currentLocation } from '../../../config/plain.ts';
import { addHours, startOfHour } from '../../../support/time.ts';
import { predictJob } from '../../air/forecast/prediction/predict.job.ts';
import { promoteJob } from '../../air/forecast/promotion/promote.job.ts';
import { trainJob } from '../../air/forecast/training/train.job.ts';
import { buildJob } from '../../build.job.ts';
import { runCommand } from '../../framework/contract/job.ts';
import { importJob } from '../../import.job.ts';
import { serveCommand } from '../commands/serve.ts';
import type { Demo } from './declaration.ts';
import { simulate } from './simulate.ts';
import { simulateOrigin } from './simulate-origin.ts';

const HOURS = 2 * 365 * 24;
const ORIGIN_DAYS = 12;
const SEED = 2016;

export const airDemo: Demo = {
  folder: 'demo',
  config: {
    features: { version: FEATURE_SET_NAMES.current },
    // A small ensemble, to keep the demo short.
    hysplit: { forward_hours: 0, pm25_trigger_threshold: null, init_offsets_deg: { lat: [0] }, threads: 1 },
  },
  async run(context, folder) {
    const location = currentLocation(context.config);
    const what = `two years of air and weather, and ${ORIGIN_DAYS} days of winds and satellite pixels,`;
    context.log.info('demo', `Simulating ${what} for ${location.name} in ${folder}. None of it is real.`);
    const lastHour = startOfHour(new Date());
    const files = await simulateOrigin(folder, location, lastHour, ORIGIN_DAYS);
    for (const [name, csv] of Object.entries(simulate({ location, lastHour, hours: HOURS, seed: SEED }))) {
      files.push(join(folder, `simulated-${name}.csv`));
      await writeFile(files.at(-1) as string, csv);
    }
    const quiet = { ...context, print: () => {} };
    await runCommand(importJob, quiet, { dataKind: 'simulated' }, files);
    await runCommand(buildJob, quiet);
    await runCommand(trainJob, quiet);
    const promote = (force: boolean): Promise<void> =>
      runCommand(promoteJob, quiet, { latest: true, promotedBy: 'demo', force });
    // The simulated seasons shift with today's date. Should the gate ever object, the demo says so and goes on.
    await promote(false).catch(() => promote(true));
    // The last week too, which the models did not learn from, so that the page can set forecasts against outcomes.
    const lastWeek = { startDate: addHours(lastHour, -HISTORY_HOURS) };
    await runCommand(predictJob, { ...context, print: (text) => context.print(`\n${text}\n`) }, lastWeek);
  },
  serve: (context) => runCommand(serveCommand, context),
};
