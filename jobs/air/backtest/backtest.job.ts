import { masterFeatures } from '../../../tables/features.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { backtestFlags } from './flags.ts';

export const backtestJob = defineJob({
  name: 'backtest',
  summary: 'fit on what was known before a time and score the rest, beside the baselines',
  flags: backtestFlags,
  reads: [masterFeatures],
  writes: [],
  runtime: 'ml',
  run: async (context, flags) => (await import('./backtest.ts')).backtest(context, flags),
});
