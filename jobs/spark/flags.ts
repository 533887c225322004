import { isSecretSparkSetting } from '../../config/constants.ts';
import type { FlagValues } from '../framework/contract/flag.ts';
import { choice, type Flag, integer, text, toggle, valued } from '../framework/contract/flag.ts';

function sparkSetting(given: string): Record<string, string> {
  const [, key, value = ''] = /^(spark\.[^=]+)=(.*)$/s.exec(given) ?? [];
  if (!key) throw new Error('Use spark.KEY=VALUE.');
  if (isSecretSparkSetting(key)) throw new Error('Settings show on command lines, so give a secret by variable.');
  return { [key]: value };
}

const conf: Flag<Record<string, string> | undefined> = {
  ...valued('KEY=VALUE', "a Spark setting, which beats the config's; it may be repeated", sparkSetting),
  combine: (earlier, given) => ({ ...earlier, ...given }),
};

export const submitFlags = {
  master: text('URL', 'local[*], k8s://SERVER, yarn or spark://HOST:PORT', { setting: 'spark.master' }),
  deployMode: choice(['client', 'cluster'], 'where the driver runs (default: cluster on Kubernetes, else client)'),
  print: toggle('show the spark-submit command instead of running it'),
  driverMemory: text('SIZE', "the driver's heap", { setting: 'spark.driver_memory' }),
  executorInstances: integer('N', 'how many executors', {
    alias: '--num-executors',
    setting: 'spark.executor_instances',
  }),
  executorMemory: text('SIZE', "each executor's heap", { setting: 'spark.executor_memory' }),
  executorCores: integer('N', "each executor's cores", { setting: 'spark.executor_cores' }),
  conf,
};

export type SubmitFlags = FlagValues<typeof submitFlags>;
