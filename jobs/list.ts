import { backtestJob } from './backtest/backtest.job.ts';
import { checkJob } from './checks/check.job.ts';
import type { Job } from './contract/job.ts';
import { measurementsSilverJob } from './features/measurements-silver.job.ts';
import { fileSources } from './files/sources.job.ts';
import { predictJob } from './forecast/predict.job.ts';
import { promoteJob, rollbackJob } from './forecast/promote.job.ts';
import { trainJob } from './forecast/train.job.ts';
import { ensureIcebergJob } from './maintenance/ensure-iceberg.job.ts';
import { maintenanceJob } from './maintenance/maintenance.job.ts';
import { resetJob } from './maintenance/reset.job.ts';
import { paymentJobs } from './payments/list.ts';
import { cassandraJobs, reconcileJob } from './serving/cassandra.job.ts';
import { importJob } from './sources/import.job.ts';
import { ingestFilesJob, ingestJob } from './sources/ingest.job.ts';
import { hourlySources } from './sources/list.ts';
import { sparkSmokeJob } from './spark/spark-smoke.job.ts';
import { bronzeJobs } from './stream/bronze.job.ts';
import { buildJob } from './table-job/build.job.ts';
import { airSteps } from './table-job/list.ts';
import { trajectoryBackfillJob } from './trajectory/backfill.job.ts';

/** Every job. The command line, the manifests and the reference docs are made from this list. */
export const jobs: readonly Job[] = [
  ensureIcebergJob,
  importJob,
  ingestJob,
  ...hourlySources,
  ingestFilesJob,
  ...fileSources,
  ...bronzeJobs,
  buildJob,
  ...airSteps,
  measurementsSilverJob,
  trajectoryBackfillJob,
  trainJob,
  promoteJob,
  rollbackJob,
  predictJob,
  backtestJob,
  checkJob,
  ...cassandraJobs,
  reconcileJob,
  maintenanceJob,
  resetJob,
  sparkSmokeJob,
  ...paymentJobs,
];
