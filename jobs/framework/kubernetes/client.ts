import { ApiException, KubeConfig } from '@kubernetes/client-node';
import { IN_CLUSTER_MASTER } from '../../../config/cluster.ts';
import { AisError, codeOf, messageOf } from '../../../support/errors.ts';

/**
 * The pod's own account inside a cluster, else the kubeconfig's current context. With `master`, that context must be
 * for the same server, or its credentials would go to another.
 */
export function loadKubeConfig(master?: string): KubeConfig {
  const kubeConfig = new KubeConfig();
  const inCluster = !!process.env.KUBERNETES_SERVICE_HOST && !process.env.KUBECONFIG;
  try {
    if (inCluster) kubeConfig.loadFromCluster();
    else kubeConfig.loadFromDefault();
  } catch (error) {
    throw new AisError(`Cannot read the kubeconfig (${messageOf(error)}); check KUBECONFIG.`);
  }
  // Without any kubeconfig, the library makes up a context for localhost:8080.
  if (kubeConfig.getCurrentContext() === 'loaded-context' || !kubeConfig.getCurrentCluster()) {
    throw new AisError('There is no Kubernetes cluster to talk to; set KUBECONFIG, or run this inside the cluster.');
  }
  const server = kubeConfig.getCurrentCluster()?.server ?? '';
  if (master && !inCluster && new URL(server).host !== new URL(serverOf(master)).host) {
    const remedy = master === IN_CLUSTER_MASTER ? '' : 'switch context, or ';
    throw new AisError(
      `The current kubeconfig context is for ${server}, not for ${master}; ${remedy}use --master k8s://${server}.`,
    );
  }
  return kubeConfig;
}

function serverOf(master: string): string {
  return master.replace(/^k8s:\/\/(?!https?:)/, 'https://').replace(/^k8s:\/\//, '');
}

export function statusOf(error: unknown): number | undefined {
  return error instanceof ApiException ? error.code : undefined;
}

export function kubernetesError(doing: string, error: unknown): AisError {
  const status = statusOf(error);
  const cause = status ? `HTTP ${status}` : (codeOf(error) ?? messageOf(error));
  const remedy = status === 401 || status === 403 ? "check the account's role" : 'check the cluster';
  return new AisError(`Kubernetes would not let us ${doing} (${cause}); ${remedy}.`);
}
