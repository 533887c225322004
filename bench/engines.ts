import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { textTable } from '../support/text.ts';
import { startSparkServer } from './background.ts';
import { Cities } from './cities.ts';
import { AIS, type Benchmark, measureNode, runHere } from './measure.ts';

const DAYS = 14;

export const engines: Benchmark = {
  name: 'engines',
  async run(folder) {
    const spark = await startSparkServer(folder);
    const rows: string[][] = [];
    try {
      // The first build warms the server up and is not reported.
      for (const [index, cities] of [1, 1, 10, 100].entries()) {
        const site = await siteWith(cities, join(folder, `site-${index}`));
        const seconds = async (name: string, args: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<number> => {
          await site.reset(name);
          return (await measureNode([AIS, ...args], site.folder, { ICEBERG_WAREHOUSE: name, ...env })).seconds;
        };
        const warm = await seconds('warm', ['build', '--engine', 'spark'], { SPARK_REMOTE: spark.ready[0] });
        if (index === 0) continue;
        const embedded = await seconds('embedded', ['build']);
        const cold = await seconds('cold', ['submit', 'build', '--master', 'local[*]', '--driver-memory', '6g']);
        rows.push([
          String(cities),
          ...[embedded, warm, warm / embedded, cold, cold / embedded].map((value) => value.toFixed(1)),
        ]);
      }
    } finally {
      await spark.stop();
    }
    const header = ['cities', 'embedded s', 'warm Spark s', 'x embedded', 'spark-submit s', 'x embedded'];
    return `A first "ais build", on simulated data: ${DAYS} days of 3 stations a city, Spark on local[*]\n${textTable(header, rows)}`;
  },
};

/** A config with that many cities, and a way to get a warehouse that holds their bronze tables alone. */
async function siteWith(
  count: number,
  folder: string,
): Promise<{ folder: string; reset(name: string): Promise<void> }> {
  const lastHour = new Date('2024-03-31T23:00Z');
  const cities = new Cities(count, DAYS * 24, lastHour);
  const configFile = await cities.configure(folder);
  const ais = (warehouse: string, ...args: string[]): Promise<void> =>
    runHere(args, { AIS_CONFIG: configFile, ICEBERG_WAREHOUSE: join(folder, warehouse) });
  for (const args of await cities.imports(folder, lastHour)) await ais('bronze', ...args);
  const reset = async (name: string): Promise<void> => {
    await cp(join(folder, 'bronze'), join(folder, name), { recursive: true });
    await ais(name, 'ensure-iceberg');
  };
  return { folder, reset };
}
