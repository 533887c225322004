import { mapValues } from 'es-toolkit/object/mapValues';
import type { Config } from '../../../config/schema.ts';
import type { Engine, ResultRow } from '../../../lakehouse/engines/engine.ts';
import { identifier, selectList } from '../../../lakehouse/sql.ts';
import { AisError } from '../../../support/errors.ts';
import type { LogFields } from '../../../support/log.ts';
import { count } from '../../../support/text.ts';
import type { TableJobDeclaration } from './declaration.ts';
import { COPIES } from './statement.ts';

export async function checkAssertions(engine: Engine, job: TableJobDeclaration, result: string): Promise<void> {
  for (const [rule, offenders] of Object.entries(job.assertions ?? {})) {
    const [example] = await engine.query<ResultRow>(`
      WITH result AS (SELECT * FROM ${result})
      SELECT count(*) OVER () AS _offenders, * FROM (${offenders}) AS offenders LIMIT 1`);
    if (!example) continue;
    const shown = job.output.key.filter((column) => column in example);
    const which = JSON.stringify(example, shown.length > 0 ? shown : undefined);
    throw new AisError(
      `Nothing was written to ${job.output.name}, because ${count(Number(example._offenders), 'row')} failed the assertion "${rule}", such as ${which}; fix the input and run again.`,
    );
  }
}

export interface Measures extends LogFields {
  readonly input_count: number;
  readonly output_count: number;
}

/** The log fields that describe a result, from one pass over it. */
export async function measure(
  engine: Engine,
  job: TableJobDeclaration,
  config: Config,
  inputs: readonly string[],
  result: string,
): Promise<Measures> {
  const time = job.output.time ? identifier(job.output.time) : 'NULL';
  const wanted = {
    output_count: 'count(*)',
    duplicate_count: `coalesce(sum(${COPIES} - 1), 0)`,
    min_time: `min(${time})`,
    max_time: `max(${time})`,
    ...job.measures?.(config),
  };
  const aggregates: Record<string, string> = {};
  const columnFor = (sql: string): string => {
    const name = `measure_${Object.keys(aggregates).length}`;
    aggregates[name] = sql;
    return name;
  };
  const layout = mapValues(wanted, (sql) => (typeof sql === 'string' ? columnFor(sql) : mapValues(sql, columnFor)));
  const inputCount = inputs.map((relation) => `(SELECT count(*) FROM ${relation} AS counted)`).join(' + ');
  const [row = {}] = await engine.query<ResultRow>(
    `SELECT ${inputCount} AS input_count, * FROM (SELECT ${selectList(aggregates)} FROM ${result}) AS measured`,
  );
  const fields = mapValues(layout, (name) =>
    typeof name === 'string' ? row[name] : mapValues(name, (each) => row[each]),
  );
  return { input_count: row.input_count, ...fields } as Measures;
}
