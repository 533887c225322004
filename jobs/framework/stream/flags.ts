import { dryRun, engine } from '../contract/common-flags.ts';
import { toggle } from '../contract/flag.ts';

export const streamFlags = {
  follow: toggle('wait for more messages, rather than end at those that are there now'),
  fromEarliest: toggle('forget the stored offsets, and read all that the topic still holds'),
  dryRun: { ...dryRun, description: 'take no message' },
  engine,
};
