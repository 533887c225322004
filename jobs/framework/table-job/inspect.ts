import { mapValues } from 'es-toolkit/object/mapValues';
import type { Config } from '../../../config/schema.ts';
import type { Engine } from '../../../lakehouse/engines/engine.ts';
import { identifier } from '../../../lakehouse/sql.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { type CheckedRows, checkRows } from '../../../lakehouse/write.ts';
import { AisError } from '../../../support/errors.ts';
import type { LogFields } from '../../../support/log.ts';
import { count } from '../../../support/text.ts';
import type { TableJobDeclaration } from './declaration.ts';
import { COPIES } from './statement.ts';

export interface Measures extends LogFields {
  readonly input_count: number;
  readonly output_count: number;
}

/** Checks a result, and gives the log fields that describe it. That is one statement, as each is slow to start on Spark. */
export async function inspect(
  engine: Engine,
  job: TableJobDeclaration,
  config: Config,
  inputs: readonly string[],
  result: string,
): Promise<{ checked: CheckedRows; measures: Measures }> {
  const time = job.output.time ? identifier(job.output.time) : 'NULL';
  const wanted = {
    input_count: countOf(
      `(${inputs.map((relation) => `SELECT 1 AS one FROM ${relation} AS input`).join(' UNION ALL ')})`,
    ),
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
  const assertions = Object.entries(job.assertions ?? {}).map(([rule, sql]) => {
    const offenders = `(WITH result AS (SELECT * FROM ${result} AS asserted) SELECT * FROM (${sql}) AS offenders)`;
    return { rule, offenders, column: columnFor(countOf(offenders)) };
  });

  const { measured, ...checked } = await checkRows(engine, job.output, result, aggregates);
  for (const { rule, offenders, column } of assertions) {
    if (measured[column]) throw await refusal(engine, job.output, rule, offenders, Number(measured[column]));
  }
  const fields = mapValues(layout, (name) =>
    typeof name === 'string' ? measured[name] : mapValues(name, (each) => measured[each]),
  );
  return { checked, measures: fields as Measures };
}

const countOf = (relation: string): string => `(SELECT count(*) FROM ${relation} AS counted)`;

async function refusal(
  engine: Engine,
  { name, key }: TableDefinition,
  rule: string,
  offenders: string,
  rows: number,
): Promise<AisError> {
  const [example = {}] = await engine.query(`SELECT * FROM ${offenders} AS offenders LIMIT 1`);
  const shown = key.filter((column) => column in example);
  const which = JSON.stringify(example, shown.length > 0 ? shown : undefined);
  return new AisError(
    `Nothing was written to ${name}, because ${count(rows, 'row')} failed the assertion "${rule}", such as ${which}; fix the input and run again.`,
  );
}
