import { k8s } from 'cdk8s-plus-27';
import { mapValues } from 'es-toolkit/object/mapValues';
import type { Resources } from '../config/kubernetes.ts';
import type { Config } from '../config/schema.ts';
import { basePod, type PodOptions, type Variable } from '../jobs/framework/kubernetes/pod.ts';

export interface CommandPod extends PodOptions {
  /** What follows `ais`. */
  readonly args: readonly string[];
  readonly resources: Resources;
  readonly env?: readonly Variable[];
  readonly container?: Partial<k8s.Container>;
  readonly spec?: Partial<k8s.PodSpec>;
  readonly annotations?: Record<string, string>;
}

/** A pod that runs one `ais` command. */
export function podTemplate(config: Config, options: CommandPod): k8s.PodTemplateSpec {
  const { metadata, spec } = basePod(config, options);
  const [base] = spec.containers;
  const env = [...base.env, ...(options.env ?? [])];
  const container: k8s.Container = {
    ...base,
    command: ['ais'],
    args: [...options.args],
    env: env.length > 0 ? env : undefined,
    resources: mapValues(options.resources, (amounts) => mapValues(amounts, k8s.Quantity.fromString)),
    ...options.container,
  };
  return {
    metadata: { ...metadata, annotations: options.annotations },
    spec: { ...spec, containers: [container], ...options.spec },
  };
}
