import { dryRun, everyLocation, rangeFlags } from '../contract/common-flags.ts';
import { type FlagValues, toggle } from '../contract/flag.ts';

/** Flags of the jobs that read files. They run in this process whatever the engine. */
export const fileJobFlags = {
  ...rangeFlags,
  fullRefresh: toggle('do again what is already done'),
  location: everyLocation,
  dryRun,
};

export type FileJobFlags = FlagValues<typeof fileJobFlags>;
