import { shardFlags } from '../../framework/contract/common-flags.ts';
import { fileJobFlags } from '../../framework/files/flags.ts';

export const runFlags = { ...fileJobFlags, ...shardFlags('dates') };
