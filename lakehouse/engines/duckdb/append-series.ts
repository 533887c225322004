import type { DuckDBConnection } from '@duckdb/node-api';
import { duckdb } from './library.ts';

const CHUNK_ROWS = 2048;

/** Appends to a staged table of doubles. A series has `width` numbers a row, and its own number goes before them. */
export async function appendSeries(
  connection: DuckDBConnection,
  table: string,
  width: number,
  series: readonly Float64Array[],
): Promise<void> {
  const appender = await connection.createAppender(table);
  const columns = Array.from({ length: width + 1 }, (): number[] => []);
  const [numbers, ...values] = columns as [number[], ...number[][]];
  const flush = (): void => {
    const chunk = duckdb.DuckDBDataChunk.create(
      columns.map(() => duckdb.DOUBLE),
      numbers.length,
    );
    chunk.setColumns(columns);
    appender.appendDataChunk(chunk);
    for (const column of columns) column.length = 0;
  };
  try {
    for (const [number, rows] of series.entries()) {
      for (let at = 0; at < rows.length; ) {
        for (const column of values) column.push(rows[at++] as number);
        if (numbers.push(number) === CHUNK_ROWS) flush();
      }
    }
    if (numbers.length > 0) flush();
  } finally {
    appender.closeSync();
  }
}
