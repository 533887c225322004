import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { SparkEngine } from '../../lakehouse/engines/spark/engine.ts';
import { stationSilver } from '../../tables/air-quality.ts';
import { sparkSmoke } from '../../tables/checks.ts';
import { startAis } from '../support/process.ts';
import { Site } from '../support/site.ts';
import { QUICK_JVM } from './setup/start.ts';
import { services, siteOn, sparkFor } from './support/services.ts';

describe('the Connect client', () => {
  it('gives plain values', async () => {
    const spark = await sparkFor(siteOn('folder'));
    const sql =
      "SELECT 1 AS a, 2L AS b, -12.50 AS c, 'é' AS d, NULL AS e, TIMESTAMP '2024-01-01 00:00:00.123' AS f, TRUE AS g";
    expect(await spark.query(sql)).toEqual([
      { a: 1, b: 2, c: -12.5, d: 'é', e: null, f: new Date('2024-01-01T00:00:00.123Z'), g: true },
    ]);
    expect(await spark.query('SELECT id FROM range(30000)')).toHaveLength(30_000);
  });

  it("runs small work in one task, and gives large work the session's own settings back", async () => {
    const spark = await sparkFor(siteOn('folder'));
    const partitions = async () => (await spark.query('SET spark.sql.shuffle.partitions'))[0].value;
    await spark.query('SET spark.sql.shuffle.partitions = 7');
    expect(await spark.sizedFor({ cells: 100 }, partitions)).toBe('1');
    expect(await spark.sizedFor({ cells: 1e8 }, partitions)).toBe('7');
    await spark.query('RESET spark.sql.shuffle.partitions');
  });

  it('says what went wrong in one line', async () => {
    const spark = await sparkFor(siteOn('folder'));
    await expect(spark.query('SELECT nope FROM range(1)')).rejects.toThrow(
      /^Spark failed: [^\n]*`nope` cannot be resolved[^\n]*$/,
    );
    await expect(spark.query('SELECT 1 / (id - id) FROM range(5)')).rejects.toThrow(
      /^Spark failed: [^\n]*Division by zero[^\n]*$/,
    );
    const on = (SPARK_REMOTE) => new Site({}, { SPARK_REMOTE }).try('spark-smoke', '--engine', 'spark');
    expect(await on('sc://127.0.0.1:1')).toMatchObject({
      code: 1,
      error: expect.stringMatching(/^Cannot reach Spark at 127.0.0.1:1;/),
    });
    expect((await on(services.spark.replace(/token=.*/, 'token=wrong'))).error).toMatch(/refused access/);
  });

  /** Takes every core of the server for hours, unless it is cancelled. */
  const hog = (spark) =>
    spark.query('SELECT sum(length(sha2(CAST(id AS STRING), 512))) FROM range(0, 1000000000000, 1, 64)');

  it('cancels its statement when it closes', async () => {
    const { config } = siteOn('folder');
    const spark = await SparkEngine.open(config);
    const running = expect(hog(spark)).rejects.toThrow();
    await sleep(2000);
    await spark.close();
    await running;
    expect(await (await sparkFor(siteOn('folder'))).query('SELECT count(DISTINCT id) AS n FROM range(10)')).toEqual([
      { n: 10 },
    ]);
  }, 60_000);

  it('cancels a job on SIGTERM, so that nothing is committed later', async () => {
    const site = siteOn('folder');
    const blocker = await SparkEngine.open(site.config);
    hog(blocker).catch(() => {});
    await sleep(1000);
    const job = startAis(['spark-smoke', '--engine', 'spark'], { env: site.env });
    await vi.waitFor(async () => expect(await site.warehouse.load(sparkSmoke)).toBeDefined(), 30_000);
    await sleep(1000);
    job.child.kill('SIGTERM');
    const code = await job.exited;
    await blocker.close();
    expect([code, job.logs.at(-1).message]).toEqual([1, expect.stringContaining('Stopped by SIGTERM')]);
    await sleep(3000);
    expect(await site.rows(sparkSmoke)).toEqual([]);
  });
});

describe('ais submit', () => {
  it('runs a job with executors in their own processes', async () => {
    const site = new Site({ spark: { conf: { 'spark.log.level': 'INFO' } } });
    await site.importText('time,pm25\n2024-01-01T00:00Z,7');
    const args = [
      'submit',
      'station-silver',
      '--master',
      'local-cluster[2,1,1024]',
      '--executor-memory',
      '1g',
      '--full-refresh',
      '1',
    ];
    const submit = startAis(args, { env: { ...site.env, ...QUICK_JVM }, cwd: site.folder });
    expect(await submit.exited, submit.stderr.slice(-3000)).toBe(0);
    expect(submit.stderr).toMatch(/Finished task .*\(executor [01]\)/);
    expect(submit.logs).toContainEqual(
      expect.objectContaining({ job: 'station-silver', engine: 'spark', inserted_count: 1 }),
    );
    expect(await site.rows(stationSilver)).toMatchObject([{ pm25: 7 }]);
  });

  it('fails when the job does', async () => {
    const site = new Site({ storage: { warehouse: 'ais.yaml/is-a-file' } });
    const submit = startAis(['submit', 'spark-smoke', '--master', 'local[1]'], {
      env: { ...site.env, ...QUICK_JVM },
      cwd: site.folder,
    });
    expect(await submit.exited).toBe(1);
    expect(submit.logs.filter(({ event }) => event === 'failed').map(({ message }) => message)).toEqual([
      expect.stringContaining('part of the path is a file'),
      expect.stringContaining('spark-smoke failed on Spark with exit code 1'),
    ]);
  });
});
