import { Construct } from 'constructs';
import { KafkaTopic, KafkaUser } from '../imports/kafka.strimzi.io.ts';
import { metadataOf, type SiteProps } from './metadata.ts';

export interface KafkaAccessProps extends SiteProps {
  readonly topics: readonly string[];
  readonly partitions: number;
  /** The users that may write them, and those that may read them. One may be in both. */
  readonly writers: readonly string[];
  readonly readers: readonly string[];
}

/** Topics and users for a Strimzi cluster in this namespace. Without one it is nothing. */
export class KafkaAccess extends Construct {
  constructor(scope: Construct, id: string, { config, partitions, writers, readers, ...props }: KafkaAccessProps) {
    super(scope, id);
    const { cluster, replicas } = config.kubernetes.strimzi;
    if (!cluster) return;
    const topics = props.topics.map((name) => config.kafka.topic_prefix + name);
    const metadata = (name: string): object => {
      const own = metadataOf(config, name.toLowerCase().replaceAll('_', '-'));
      return { ...own, labels: { ...own.labels, 'strimzi.io/cluster': cluster } };
    };
    for (const topicName of topics) {
      const settings = { 'cleanup.policy': 'delete', 'min.insync.replicas': Math.min(2, replicas) };
      new KafkaTopic(this, `topic-${topicName}`, {
        metadata: metadata(topicName),
        spec: { topicName, partitions, replicas, config: settings },
      });
    }
    for (const user of new Set([...writers, ...readers])) {
      const writes = writers.includes(user);
      const reads = readers.includes(user);
      const acls = topics.flatMap((name) => [
        {
          resource: { type: 'topic', name, patternType: 'literal' },
          operations: ['Describe', ...(writes ? ['Write'] : []), ...(reads ? ['Read'] : [])],
        },
        ...(reads
          ? [{ resource: { type: 'group', name: `ais-${name}`, patternType: 'prefix' }, operations: ['Read'] }]
          : []),
      ]);
      new KafkaUser(this, `user-${user}`, {
        metadata: metadata(user),
        spec: { authentication: { type: 'scram-sha-512' }, authorization: { type: 'simple', acls } },
      });
    }
  }
}
