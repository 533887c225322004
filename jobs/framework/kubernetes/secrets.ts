import type { Config } from '../../../config/schema.ts';
import type { Variable } from './pod.ts';

/** A key of the deployment's Secret, or a variable that comes from elsewhere. */
export type Secret = string | Variable;

export const JOBS_USER = 'ais-jobs';

/** Strimzi keeps each user's password, and the cluster's certificate, in Secrets of its own. */
export function kafkaSecrets({ kafka, kubernetes: { strimzi } }: Config, user = JOBS_USER): Secret[] {
  const from = (name: string, secret: string, key: string): Secret =>
    strimzi.cluster ? { name, valueFrom: { secretKeyRef: { name: secret, key } } } : name;
  const login = [
    strimzi.cluster ? { name: 'KAFKA_USERNAME', value: user } : 'KAFKA_USERNAME',
    from('KAFKA_PASSWORD', user, 'password'),
  ];
  if (!kafka.bootstrap_servers) return [];
  return [
    ...(kafka.security_protocol.startsWith('SASL') ? login : []),
    ...(kafka.security_protocol.endsWith('SSL')
      ? [from('KAFKA_CA_CERT', `${strimzi.cluster}-cluster-ca-cert`, 'ca.crt')]
      : []),
  ];
}
