import { sumBy } from 'es-toolkit/math/sumBy';
import { mapValues } from 'es-toolkit/object/mapValues';
import { omit } from 'es-toolkit/object/omit';
import { withStaged } from '../../../lakehouse/engines/engine.ts';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { cast, identifier, selectList } from '../../../lakehouse/sql.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { type WriteOptions, writeTable } from '../../../lakehouse/write.ts';
import type { Context } from '../contract/context.ts';
import { type FileRow, POINTS, type Points } from './declaration.ts';

/** Writes a row for each point of each series. */
export async function writeSeries(
  { warehouse, embedded }: Context,
  definition: TableDefinition,
  points: Points,
  series: readonly FileRow[],
  options: WriteOptions,
): Promise<void> {
  const engine = await embedded();
  const shared = { ...omit(definition.columns, Object.keys(points.columns)), _series: 'int' } as const;
  const numbered = series.map((row, _series) => ({ ...row, _series }));
  const values = mapValues(definition.columns, (type, name) => cast(points.columns[name] ?? identifier(name), type));
  const numbers = series.map((row) => row[POINTS] ?? new Float64Array());
  const write = (heads: string): Promise<void> =>
    withStaged(engine.stageSeries(points.numbers, numbers), (tails) =>
      retryOnConflict(async () => {
        const rows = `(SELECT ${selectList(values)} FROM ${tails} AS points JOIN ${heads} USING (_series))`;
        await writeTable(engine, { definition, table: await warehouse.ensure(definition) }, rows, options);
      }),
    );
  const rowCount = sumBy(numbers, ({ length }) => length) / points.numbers.length;
  await engine.sizedFor({ cells: rowCount * Object.keys(values).length }, () =>
    engine.stageRows(shared, numbered, write),
  );
}
