import type { DuckDbEngine } from '../../../../lakehouse/engines/duckdb/engine.ts';
import { SetAside } from '../../bronze/set-aside.ts';
import type { FileLoad } from '../file-load.ts';
import type { Staging } from './staging.ts';

/** Sets aside each reading that a later line of its file repeats. `use` is given a relation of them, if there are any. */
export function withoutDuplicates<T>(
  engine: DuckDbEngine,
  staging: Staging,
  loads: readonly FileLoad[],
  use: (duplicates: string | undefined) => Promise<T>,
): Promise<T> {
  if (staging.lines.count === 0) return use(undefined);
  const lines = staging.lines.relation();
  // Hashes are small, so the texts of only the few suspects are sorted.
  const repeats = `
    SELECT * FROM (
      SELECT _reading, _file, line, text, lead(line) OVER (PARTITION BY _file, series, start ORDER BY _reading) AS later
      FROM ${lines} WHERE hash(_file, series, start) IN (
        SELECT hash(_file, series, start) FROM ${lines} GROUP BY 1 HAVING count(*) > 1)
    ) WHERE later IS NOT NULL ORDER BY _reading`;
  return engine.stage(repeats, async (duplicates) => {
    const byFile = new Map(loads.map((load) => [load.origin._file, load]));
    const sql = `SELECT _file, line, text, later FROM ${duplicates}`;
    const result = await engine.session.withConnection((connection) => connection.stream(sql));
    for await (const rows of result.yieldRows()) {
      for (const [file, line, text, later] of rows) {
        const load = byFile.get(Number(file)) as FileLoad;
        load.kept--;
        load.setAside(
          { number: Number(line), text: String(text) },
          new SetAside('duplicate', `line ${later} replaces it`),
        );
      }
    }
    return use(`(SELECT _reading FROM ${duplicates})`);
  });
}
