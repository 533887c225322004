import { randomUUID } from 'node:crypto';
import { retryOnConflict } from '../../lakehouse/iceberg/catalog.ts';
import { cast, literal } from '../../lakehouse/sql.ts';
import { writeTable } from '../../lakehouse/write.ts';
import { AisError } from '../../support/errors.ts';
import { sparkSmoke } from '../../tables/checks.ts';
import type { Context } from '../framework/contract/context.ts';
import { logRunSummary } from '../framework/contract/run-summary.ts';

const NUMBERS = 100_000;
const BUCKETS = 4;

export async function smokeTest({ engine: start, warehouse, config, log }: Context): Promise<void> {
  const engine = await start();
  const runId = randomUUID();
  const sql = `
    SELECT bucket, count(*) AS numbers, ${literal(runId)} AS run_id
    FROM (SELECT ${cast(`id % ${BUCKETS}`, 'int')} AS bucket FROM range(${NUMBERS}) AS numbers (id)) AS bucketed
    GROUP BY bucket`;
  await retryOnConflict(async () => {
    const target = { definition: sparkSmoke, table: await warehouse.ensure(sparkSmoke) };
    await engine.stage(sql, (rows) => writeTable(engine, target, rows, { mode: 'merge' }));
  });
  // Reading without the engine shows that the jobs without a JVM see the same warehouse.
  const rows = await warehouse.read(sparkSmoke, { run_id: runId });
  if (rows.reduce((sum, row) => sum + row.numbers, 0) !== NUMBERS) {
    throw new AisError(
      `The rows just written to ${sparkSmoke.name} are not there; check that Spark and this process share one warehouse.`,
    );
  }
  logRunSummary(log, {
    event: 'spark_smoke',
    message: `${config.local_engine} wrote ${sparkSmoke.name}, and it reads back`,
    fields: { engine: config.local_engine, input_count: NUMBERS, output_count: rows.length },
  });
}
