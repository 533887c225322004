import { ApiObject, JsonPatch } from 'cdk8s';
import {
  ConfigMap,
  Env,
  EnvFieldPaths,
  EnvValue,
  k8s,
  Pod as PlusPod,
  ServiceAccount,
  Volume,
  type Workload,
  type WorkloadProps,
} from 'cdk8s-plus-27';
import type { Construct } from 'constructs';
import { mapValues } from 'es-toolkit/object/mapValues';
import type { Resources } from '../config/kubernetes.ts';
import type { PodSettings } from '../config/pod.ts';
import type { Config } from '../config/schema.ts';
import { clusterSettings } from '../jobs/cluster-settings.ts';
import {
  basePod,
  type Named,
  type Pod,
  type PodOptions,
  SCRATCH,
  type Variable,
} from '../jobs/framework/kubernetes/pod.ts';
import {
  type PodJson,
  podSettingsOf,
  withoutEmpty,
  withPodSettings,
} from '../jobs/framework/kubernetes/pod-settings.ts';

/** A pod that runs one `ais` command. */
export interface CommandPod extends Omit<PodOptions, 'settingsId'> {
  /** What follows `ais`. */
  readonly args: readonly string[];
  readonly resources: Resources;
  readonly env?: readonly Variable[];
  /** The job whose own `pod` settings apply. */
  readonly jobName?: string;
}

function plainPod(config: Config, options: CommandPod): Pod {
  const { metadata, spec } = basePod(config, { ...options, settingsId: clusterSettings(config).id });
  const [base] = spec.containers;
  const { args, resources, env = [] } = options;
  return {
    metadata,
    spec: { ...spec, containers: [{ ...base, command: ['ais'], args, resources, env: [...base.env, ...env] }] },
  };
}

/** The pod as plain JSON, for a scheduler outside Kubernetes. */
export function podJson(config: Config, options: CommandPod): Pod {
  return withPodSettings(plainPod(config, options), podSettingsOf(config, options.jobName));
}

/**
 * Gives a cdk8s-plus workload our pod, which Spark and Airflow share as plain data. Each list that cdk8s-plus lets a
 * user add to gets one item its way. The rest is patched in before the user's items, so that both arrive.
 */
export function withCommandPod<W extends Workload>(
  scope: Construct,
  config: Config,
  options: CommandPod,
  create: (props: WorkloadProps) => W,
): W {
  const { metadata, spec } = plainPod(config, options);
  const { containers, volumes, serviceAccountName, automountServiceAccountToken, ...podFields } = spec;
  const { name, image, env, envFrom, volumeMounts, ...containerFields } = containers[0];
  const workload = create({
    podMetadata: metadata,
    serviceAccount: ServiceAccount.fromServiceAccountName(scope, 'pod-account', serviceAccountName),
    automountServiceAccountToken,
    select: false,
  });
  // cdk8s-plus would make this label from the construct's path, and a Job's pod must not change with that.
  workload.podMetadata.addLabel(PlusPod.ADDRESS_LABEL, options.name);
  const container = workload.addContainer({
    name,
    image,
    envFrom: [Env.fromConfigMap(ConfigMap.fromConfigMapName(scope, 'pod-variables', envFrom[0].configMapRef.name))],
    envVariables: { POD_NAME: EnvValue.fromFieldRef(EnvFieldPaths.POD_NAME) },
  });
  container.mount(SCRATCH.mountPath, Volume.fromEmptyDir(scope, 'pod-scratch', SCRATCH.name));

  const resources = mapValues(options.resources, (amounts) => mapValues(amounts, k8s.Quantity.fromString));
  const apiObject = ApiObject.of(workload);
  const pod = `/${templatePath(apiObject).join('/')}/spec`;
  const main = `${pod}/containers/0`;
  apiObject.addJsonPatch(
    ...fieldPatches(pod, podFields),
    ...fieldPatches(main, { ...containerFields, resources }),
    ...itemPatches(`${pod}/volumes`, volumes, SCRATCH.name),
    ...itemPatches(`${main}/volumeMounts`, volumeMounts, SCRATCH.name),
    ...itemPatches(`${main}/env`, env, 'POD_NAME'),
  );
  const settings = podSettingsOf(config, options.jobName);
  if (Object.keys(withoutEmpty(settings)).length > 0) applyPodSettings(apiObject, settings);
  return workload;
}

export function fieldPatches(path: string, fields: object): JsonPatch[] {
  return Object.entries(fields).map(([key, value]) => JsonPatch.add(`${path}/${key}`, value));
}

function itemPatches(path: string, items: readonly Named[], present: string): JsonPatch[] {
  return items.filter(({ name }) => name !== present).map((item, index) => JsonPatch.add(`${path}/${index}`, item));
}

function templatePath({ kind }: ApiObject): string[] {
  return kind === 'CronJob' ? ['spec', 'jobTemplate', 'spec', 'template'] : ['spec', 'template'];
}

/**
 * The settings are in Kubernetes' own shape. A cdk8s-plus workload ends its `toJson` in the bindings of 1.27, after its
 * patches, and those silently drop newer fields and plain quantities. So the settings can only join the rendered object.
 */
function applyPodSettings(apiObject: ApiObject, settings: PodSettings): void {
  const render = apiObject.toJson.bind(apiObject);
  apiObject.toJson = (): unknown => {
    const json = render();
    const template: PodJson = templatePath(apiObject).reduce((parent, key) => parent[key], json);
    Object.assign(template, withPodSettings(template, settings));
    return json;
  };
}
