import { mapValues } from 'es-toolkit/object/mapValues';
import type { Engine } from '../../../lakehouse/engines/engine.ts';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { cast, identifier, literal, selectList } from '../../../lakehouse/sql.ts';
import { writeTable } from '../../../lakehouse/write.ts';
import { deadLetters } from '../../../tables/ingest.ts';
import type { Context } from '../contract/context.ts';
import type { Decoding } from './declaration.ts';

export interface Decoded {
  readonly events: string;
  readonly input_count: number;
  readonly dead_letter_count: number;
}

const POSITION = 'kafka_partition, kafka_offset, appended_at';
const REASON = 'coalesce(_fault, _bad_value)';

/** Gives `use` the valid messages as columns. The others are in the dead-letter table by then. */
export function withDecoded<T>(
  { warehouse }: Context,
  engine: Engine,
  { topic, messages, decoding }: { topic: string; messages: string; decoding: Decoding },
  use: (decoded: Decoded) => Promise<T>,
): Promise<T> {
  const { fields, columns, faults, badValues = {} } = decoding;
  const when = (condition: string, reason: string): string => `WHEN ${condition} THEN ${literal(reason)}`;
  const noField = `coalesce(${fields.map((name) => `given."${name}"`)}) IS NULL`;
  const rowFaults = [
    when(noField, 'it is not a JSON object with known fields'),
    ...Object.entries(faults).map(([reason, condition]) => when(condition, reason)),
  ];
  const valueFaults = Object.values(badValues).map(({ condition, reason }) => when(condition, reason));
  const values = mapValues(columns, (_, name) =>
    badValues[name] ? `CASE WHEN NOT (${badValues[name].condition}) THEN ${identifier(name)} END` : identifier(name),
  );
  const sql = `
    SELECT ${POSITION}, ${selectList(values)}, CASE ${rowFaults.join(' ')} END AS _fault,
      ${valueFaults.length > 0 ? `CASE ${valueFaults.join(' ')} END` : cast('NULL', 'string')} AS _bad_value
    FROM (
      SELECT ${POSITION}, given, ${selectList(columns)}
      FROM (SELECT ${POSITION}, ${engine.jsonFields('message', fields)} AS given FROM ${messages} AS messages) AS parsed
    ) AS typed`;
  return engine.stage(sql, async (decoded) => {
    const [counts = { input_count: 0, dead_letter_count: 0 }] = await engine.query<Omit<Decoded, 'events'>>(
      `SELECT count(*) AS input_count, count(${REASON}) AS dead_letter_count FROM ${decoded}`,
    );
    const letters = `(
      SELECT ${literal(topic)} AS topic, ${POSITION}, message, reason, ${literal(new Date())} AS ingested_at
      FROM (SELECT ${POSITION}, ${REASON} AS reason FROM ${decoded} WHERE ${REASON} IS NOT NULL) AS bad JOIN ${messages} AS messages USING (${POSITION})
    )`;
    if (counts.dead_letter_count > 0) {
      await retryOnConflict(async () =>
        writeTable(engine, { definition: deadLetters, table: await warehouse.ensure(deadLetters) }, letters, {
          mode: 'merge',
        }),
      );
    }
    return use({ ...counts, events: `(SELECT * FROM ${decoded} WHERE _fault IS NULL)` });
  });
}
