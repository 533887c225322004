import { dryRun, engine, everyLocation, rangeFlags } from '../contract/common-flags.ts';
import type { FlagValues } from '../contract/flag.ts';
import { choice, endInstant, instant, toggle } from '../contract/flag.ts';

export const tableJobFlags = {
  ...rangeFlags,
  start: instant('the first hour, in place of --start-date'),
  end: endInstant('the last hour, in place of --end-date'),
  mode: choice(['replace', 'merge'], 'merge keeps stored rows that the inputs no longer give (default: replace)'),
  fullRefresh: toggle('recompute everything, not only what changed', { env: 'FULL' }),
  location: everyLocation,
  dryRun,
  engine,
};

export type TableJobFlags = FlagValues<typeof tableJobFlags>;
