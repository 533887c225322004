import { dryRun, rangeFlags } from '../../framework/contract/common-flags.ts';
import { toggle } from '../../framework/contract/flag.ts';

export const copyFlags = {
  ...rangeFlags,
  fullRefresh: toggle('compare all days, not only those that changed'),
  dryRun,
};

export const reconcileFlags = { ...rangeFlags, repair: toggle('make Cassandra agree, rather than fail') };
