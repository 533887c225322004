import { Chart } from 'cdk8s';
import type { Construct } from 'constructs';
import { clusterConfig } from '../config/cluster.ts';
import { parseConfig } from '../config/load.ts';
import type { Config, ConfigInput } from '../config/schema.ts';

export interface AisPlatformProps {
  /** What `ais.yaml` would hold. Unless it names a namespace, that is the chart's. @default every key's default */
  readonly config?: ConfigInput;
  /** Gets each warning about the config. @default console.warn */
  readonly warn?: ((message: string) => void) | undefined;
}

/** The config as the pods of a platform in this scope see it. */
export function siteConfig(scope: Construct, { config = {} }: AisPlatformProps): Config {
  const namespace = config.kubernetes?.namespace ?? Chart.of(scope).namespace;
  return clusterConfig(parseConfig({ ...config, kubernetes: { ...config.kubernetes, namespace } }));
}
