import { defineCommand } from '../../framework/contract/job.ts';
import { demoFlags } from './declaration.ts';

export const demoCommand = defineCommand({
  name: 'demo',
  summary: 'run everything on simulated data, in a warehouse of its own, and serve the forecast',
  flags: demoFlags,
  stopsGracefully: true,
  run: async (context, flags) => (await import('./demo.ts')).demo(context, flags),
});
