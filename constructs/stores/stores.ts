import { Construct } from 'constructs';
import { CASSANDRA_SERVICE, HDFS } from '../../config/cluster.ts';
import type { SiteProps } from '../metadata.ts';
import { KafkaCluster } from './kafka.ts';
import { Stateful } from './stateful.ts';

/** The stores that the config asks for inside the cluster, for a team that has none. */
export class Stores extends Construct {
  constructor(scope: Construct, id: string, { config }: SiteProps) {
    super(scope, id);
    const { kafka, cassandra, hdfs } = config.kubernetes.stores;
    if (kafka) new KafkaCluster(this, 'kafka', { config });
    if (cassandra) addCassandra(this, { config });
    if (hdfs) addHdfs(this, { config });
  }
}

function addCassandra(scope: Construct, { config }: SiteProps): void {
  const { replicas, cassandra_image: image } = config.kubernetes.stores;
  new Stateful(scope, 'cassandra', {
    config,
    name: CASSANDRA_SERVICE,
    image,
    replicas,
    userId: 999,
    memory: '3Gi',
    dataFolder: '/var/lib/cassandra',
    // The image edits its settings at each start, and the root is read-only.
    script: 'cp -r /etc/cassandra/. "$CASSANDRA_CONF"; exec docker-entrypoint.sh cassandra -f',
    env: {
      CASSANDRA_CONF: '/tmp/conf',
      CASSANDRA_LOG_DIR: '/tmp',
      CASSANDRA_CLUSTER_NAME: 'ais',
      CASSANDRA_SEEDS: `${CASSANDRA_SERVICE}-0.${CASSANDRA_SERVICE}`,
      MAX_HEAP_SIZE: '1536M',
    },
    ports: { cql: 9042, gossip: 7000 },
  });
}

function addHdfs(scope: Construct, { config }: SiteProps): void {
  const { replicas, hdfs_image: image } = config.kubernetes.stores;
  const common = {
    config,
    image,
    userId: 1000,
    memory: '2Gi',
    dataFolder: '/data',
    env: { HADOOP_LOG_DIR: '/tmp', HADOOP_PID_DIR: '/tmp', HADOOP_HEAPSIZE_MAX: '1g' },
  };
  const options = (own: Readonly<Record<string, string | number>>): string =>
    Object.entries({ 'fs.defaultFS': HDFS.namenode, 'dfs.replication': replicas, 'hadoop.tmp.dir': '/data', ...own })
      .map(([key, value]) => `-D${key}=${value}`)
      .join(' ');
  const namenode = options({
    'dfs.namenode.rpc-bind-host': '0.0.0.0',
    'dfs.namenode.datanode.registration.ip-hostname-check': 'false',
    // Without Kerberos anyone can claim any user, so the network policy is the guard.
    'dfs.permissions.enabled': 'false',
  });
  new Stateful(scope, 'namenode', {
    ...common,
    name: HDFS.service,
    replicas: 1,
    ports: { rpc: 8020, http: 9870 },
    script: `[ -d /data/dfs/name/current ] || hdfs namenode ${namenode} -format -nonInteractive; exec hdfs namenode ${namenode}`,
  });
  new Stateful(scope, 'datanode', {
    ...common,
    name: 'hdfs-datanode',
    replicas,
    ports: { data: 9866, http: 9864 },
    script: `exec hdfs datanode ${options({ 'dfs.datanode.hostname': '$HOSTNAME.hdfs-datanode' })}`,
  });
}
