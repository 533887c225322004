import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startInBackground, startSparkServer } from '../../../bench/background.ts';
import { startCassandra, startKafka } from '../../../bench/brokers.ts';
import { AWS_FOR_TESTS } from './aws.ts';

// WebHDFS answers 500 on Java 17 unless it may reflect on java.lang.
const JVM_OPTIONS = ['-Xmx1g', '-XX:TieredStopAtLevel=1', '--add-opens=java.base/java.lang=ALL-UNNAMED'];

/** Spark's optimizing compiler takes more time than it saves in runs as short as these. */
export const QUICK_JVM = {
  JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseParallelGC',
};

/** Starts the real services on loopback, and gives the tests their addresses. */
export default async function start({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), 'ais-services-'));
  const starting = [];
  const started = async (service) => starting.push(service) && (await service).ready;
  const java = (name, source, ...args) =>
    startInBackground(
      ['java', ...JVM_OPTIONS, '-cp', `.cache/${name}/*`, `test/services/setup/${source}`, ...args],
      /^ready (\d+) ?(\d*)/,
      AWS_FOR_TESTS,
    );
  const moto = (env) =>
    startInBackground(['.cache/python/bin/moto_server', '-H', '127.0.0.1', '-p', '0'], /Running on (http:\S+\d)/, env);
  const stop = async () => {
    for (const { value } of await Promise.allSettled(starting)) await value?.stop();
    rmSync(folder, { recursive: true, force: true });
  };

  async function s3AndCatalog() {
    const [[s3], [refusingS3]] = await Promise.all([
      started(moto()),
      started(moto({ INITIAL_NO_AUTH_ACTION_COUNT: '0' })),
    ]);
    await fetch(`${s3}/ais`, { method: 'PUT' });
    const [port] = await started(java('rest-catalog', 'RestCatalog.java', s3));
    return { s3, refusingS3, catalog: `http://127.0.0.1:${port}` };
  }

  try {
    const [objectStore, [rpcPort, httpPort], [spark], [kafka, secureKafka, kafkaCa], [cassandra]] = await Promise.all([
      s3AndCatalog(),
      started(java('hdfs', 'Hdfs.java', join(folder, 'hdfs'))),
      started(startSparkServer(folder, { ...AWS_FOR_TESTS, ...QUICK_JVM, HADOOP_USER_NAME: 'ais' })),
      started(startKafka(join(folder, 'kafka'), { secure: true })),
      started(startCassandra(join(folder, 'cassandra'))),
    ]);
    provide('services', {
      ...objectStore,
      spark,
      kafka,
      secureKafka,
      kafkaCa,
      cassandra,
      namenode: `hdfs://127.0.0.1:${rpcPort}`,
      webhdfs: `http://127.0.0.1:${httpPort}/webhdfs/v1`,
    });
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
