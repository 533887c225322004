import { backtestJob } from './air/backtest/backtest.job.ts';
import { measurementsSilverJob } from './air/features/measurements-silver.job.ts';
import { predictJob } from './air/forecast/prediction/predict.job.ts';
import { promoteJob, rollbackJob } from './air/forecast/promotion/promote.job.ts';
import { trainJob } from './air/forecast/training/train.job.ts';
import { airSteps } from './air/list.ts';
import { cassandraJobs, reconcileJob } from './air/serving/cassandra.job.ts';
import { bronzeJobs } from './air/sources/bronze.job.ts';
import { fileSources } from './air/sources/file-sources.job.ts';
import { ingestFilesJob, ingestJob } from './air/sources/ingest.job.ts';
import { hourlySources } from './air/sources/list.ts';
import { trajectoryBackfillJob } from './air/trajectory-backfill.job.ts';
import { buildJob } from './build.job.ts';
import type { Job } from './framework/contract/job.ts';
import { importJob } from './import.job.ts';
import { backupJob, restoreJob } from './ops/backup/backup.job.ts';
import { checkJob } from './ops/checks/check.job.ts';
import { ensureIcebergJob } from './ops/maintenance/ensure-iceberg.job.ts';
import { maintenanceJob } from './ops/maintenance/maintenance.job.ts';
import { moveLocationJob } from './ops/maintenance/move-location.job.ts';
import { resetJob } from './ops/maintenance/reset.job.ts';
import { paymentJobs } from './payments/list.ts';
import { sparkSmokeJob } from './spark/spark-smoke.job.ts';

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
  backupJob,
  restoreJob,
  resetJob,
  moveLocationJob,
  sparkSmokeJob,
  ...paymentJobs,
];
