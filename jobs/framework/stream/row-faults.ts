// The rules of tables/row-rules.ts as SQL over a message's columns.

import { mapValues } from 'es-toolkit/object/mapValues';
import { boundsOf, type Location } from '../../../config/location.ts';
import { identifier, literal } from '../../../lakehouse/sql.ts';
import { isNullable, type TableDefinition } from '../../../lakehouse/table-definition.ts';
import { CLOCK_SKEW_MINUTES } from '../../../support/time.ts';
import { MASS_UNITS, MICROGRAMS, ROW_RULES, VOLUME_UNITS } from '../../../tables/row-rules.ts';
import type { Decoding } from './declaration.ts';

const spelledUnit = "translate(lower(given.unit), 'µμ³/^ _-', 'uu3')";
const byMassUnit = (result: (factor: number) => string): string =>
  Object.entries(MASS_UNITS)
    .map(([unit, factor]) => `WHEN '${unit}' THEN ${result(factor)}`)
    .join(' ');

/** The columns that take the place of a message's own, so that every mass is in µg/m³. */
export function convertedColumns({ columns }: TableDefinition): Record<string, string> {
  if (!('unit' in columns)) return {};
  return {
    value: `TRY_CAST(given."value" AS DOUBLE) * CASE ${spelledUnit} ${byMassUnit(String)} ELSE 1 END`,
    unit: `CASE ${spelledUnit} ${byMassUnit(() => literal(MICROGRAMS))} ELSE ${spelledUnit} END`,
  };
}

/** By column: a value past its limits. It costs the whole row only where the column is required. */
export function limitFaults(table: TableDefinition): NonNullable<Decoding['badValues']> {
  const { limits = {}, leastByParameter = {} } = ROW_RULES.get(table) ?? {};
  const allowed = Object.entries(leastByParameter).map(
    ([parameter, least]) => ` AND NOT (parameter = ${literal(parameter)} AND ${identifier('value')} >= ${least})`,
  );
  return mapValues(limits, ([least, most], column) =>
    Number.isFinite(most)
      ? {
          reason: `${column} is outside ${least} to ${most}`,
          condition: `${identifier(column)} NOT BETWEEN ${least} AND ${most}`,
        }
      : {
          reason: `${column} is negative`,
          condition: `${identifier(column)} < 0${column === 'value' ? allowed.join('') : ''}`,
        },
  );
}

/** By reason: the condition that makes a message a dead letter. */
export function rowFaults(table: TableDefinition, locations: readonly Location[]): Record<string, string> {
  const rules = ROW_RULES.get(table);
  if (!rules) return {};
  const faults = {
    [`${rules.past} is in the future`]: `${identifier(rules.past)} > now() + INTERVAL ${CLOCK_SKEW_MINUTES} MINUTE`,
  };
  for (const [column, { reason, condition }] of Object.entries(limitFaults(table))) {
    if (!isNullable(table.columns[column] ?? 'double')) faults[reason] = condition;
  }
  if ('unit' in table.columns) {
    faults['unit is not known for this pollutant'] =
      `unit <> ${literal(MICROGRAMS)} AND (parameter LIKE 'pm%' OR unit NOT IN (${VOLUME_UNITS.map(literal)}))`;
  }
  if (rules.hasStations) faults['the station is outside its location'] = outsideSql(locations);
  return faults;
}

function outsideSql(locations: readonly Location[]): string {
  const cases = locations.map((location) => {
    const { west, east, south, north } = boundsOf(location);
    // Measured eastwards from the west edge, so that a box may cross the date line.
    const width = east - west === 360 ? 360 : (east - west + 720) % 360;
    const inside = `latitude BETWEEN ${literal(south)} AND ${literal(north)} AND (longitude - (${literal(west)}) + 720) % 360 <= ${literal(width)}`;
    return `WHEN ${literal(location.id)} THEN NOT (${inside})`;
  });
  return `latitude IS NOT NULL AND longitude IS NOT NULL AND CASE location_id ${cases.join(' ')} END`;
}
