import { integer, positive, withDefault } from '../../framework/contract/flag.ts';
import { fileJobFlags } from '../../framework/files/flags.ts';

export const runFlags = {
  ...fileJobFlags,
  shardCount: withDefault(positive('N', 'how many processes share the dates'), 1),
  shardIndex: withDefault(integer('N', 'which of them this is, from 0', { env: 'JOB_COMPLETION_INDEX' }), 0),
};
