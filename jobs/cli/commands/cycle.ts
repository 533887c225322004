import { AisError } from '../../../support/errors.ts';
import { predictJob } from '../../air/forecast/prediction/predict.job.ts';
import { cassandraJobs } from '../../air/serving/cassandra.job.ts';
import { ingestedLocations, ingestFlags, ingestJob } from '../../air/sources/ingest.job.ts';
import { buildJob } from '../../build.job.ts';
import { engine, locationsOrAll } from '../../framework/contract/common-flags.ts';
import { toggle } from '../../framework/contract/flag.ts';
import { defineCommand, flagValues, runCommand } from '../../framework/contract/job.ts';
import { tableJobFlags } from '../../framework/table-job/flags.ts';
import { checkJob } from '../../ops/checks/check.job.ts';
import { maintenanceJob } from '../../ops/maintenance/maintenance.job.ts';

export const cycleCommand = defineCommand({
  name: 'run',
  summary: 'one hourly cycle: ingest, build, predict, check; the first also backfills and trains',
  flags: {
    ...ingestFlags,
    fullRefresh: tableJobFlags.fullRefresh,
    expireSnapshots: toggle('end with "ais maintenance"', { env: 'EXPIRE_SNAPSHOTS' }),
    engine,
  },
  locationsOf: async (config, flags) => [...locationsOrAll(config, flags), ...(await ingestedLocations(config, flags))],
  async run(context, flags) {
    const where = { location: flags.location, allLocations: !flags.location };
    const failed: string[] = [];
    // A source that is down must not hold back the forecast from the others.
    const step = (name: string, work: Promise<void>): Promise<void> =>
      work.catch((error) => {
        if (!(error instanceof AisError) || context.signal.aborted) throw error;
        context.log.error('step_failed', error.message, { step: name, status: 'failed' });
        failed.push(name);
      });
    await step('ingest', runCommand(ingestJob, context, flags));
    const fetchedAll = failed.length === 0;
    const { location, fullRefresh } = flags;
    await step(
      'build',
      runCommand(buildJob, context, { location, fullRefresh, pipeline: 'air', hourly: !fullRefresh }),
    );
    const { predictAll } = await import('../../air/forecast/prediction/predict.ts');
    const asPredict = { ...context, log: context.log.with({ job: predictJob.name }) };
    await step(
      'predict',
      predictAll(asPredict, flagValues(predictJob, { ...where, autoPromote: true }), { fetchedAll }),
    );
    for (const job of context.config.cassandra.host ? cassandraJobs : [])
      await step(job.name, runCommand(job, context));
    await step('check', runCommand(checkJob, context, where));
    if (flags.expireSnapshots) await step('maintenance', runCommand(maintenanceJob, context));
    if (failed.length > 0) throw new AisError(`The cycle failed at ${failed.join(', ')}; the causes are logged above.`);
  },
});
