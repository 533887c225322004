import { location } from '../../framework/contract/common-flags.ts';
import { choice, toggle, withDefault } from '../../framework/contract/flag.ts';
import { defineCommand } from '../../framework/contract/job.ts';
import { listenFlags } from '../commands/serve.ts';

export const demoFlags = {
  pipeline: withDefault(choice(['air', 'payments'], 'which one to show'), 'air'),
  noServe: toggle('stop after the forecast'),
  location,
  ...listenFlags,
};

export const demoCommand = defineCommand({
  name: 'demo',
  summary: 'run everything on simulated data, in a warehouse of its own, and serve the forecast',
  flags: demoFlags,
  stopsGracefully: true,
  run: async (context, flags) => (await import('./demo.ts')).demo(context, flags),
});
