import type { Command } from '../../framework/contract/job.ts';
import { jobs } from '../../list.ts';
import { generateCommand, paymentsApiCommand } from '../../payments/commands.ts';
import { demoCommand } from '../demo/demo.job.ts';
import { cycleCommand } from './cycle.ts';
import { initCommand } from './init.ts';
import { jobsCommand } from './jobs.ts';
import { modelsCommand } from './models.ts';
import { queryCommand } from './query.ts';
import { serveCommand } from './serve.ts';
import { submitCommand } from './submit.ts';
import { synthCommand } from './synth.ts';
import { trajectoryCommand } from './trajectory.ts';

export const commands: readonly Command[] = [
  demoCommand,
  initCommand,
  cycleCommand,
  serveCommand,
  queryCommand,
  modelsCommand,
  trajectoryCommand,
  jobsCommand,
  synthCommand,
  submitCommand,
  paymentsApiCommand,
  generateCommand,
  ...jobs,
];
