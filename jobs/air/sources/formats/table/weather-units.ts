import { AisError } from '../../../../../support/errors.ts';
import { readable } from '../../../../framework/bronze/set-aside.ts';
import { plainName } from '../../../../framework/import/csv/sheet.ts';
import type { OpenFile } from '../../../../framework/import/format.ts';
import type { Column, Header } from './header.ts';
import type { Weather } from './quantities.ts';
import { isScaled, type Unit, unitNames, weatherUnitIn, weatherUnitOf } from './units.ts';

/** The zones of the United States, where an unmarked 40 may be either kind of degree. */
const US_ZONE =
  /^(US\/|Pacific\/Honolulu|America\/(New_York|Chicago|Denver|Los_Angeles|Phoenix|Anchorage|Detroit|Boise|Juneau|Indiana|Kentucky|North_Dakota|Puerto_Rico))/;

export function flaggedUnit({ flags }: Header, name: string): string | undefined {
  return flags.unit?.findLast(
    ({ header }) => header === name || (plainName(name) && plainName(header) === plainName(name)),
  )?.unit;
}

/** The unit that the user, the text of a header or the producer gives a quantity. */
export function statedUnit(header: Header, quantity: Weather, name: string, text: string): Unit | undefined {
  const flagged = flaggedUnit(header, name);
  if (flagged) {
    const unit = weatherUnitIn(quantity, flagged);
    if (unit) return unit;
    throw new AisError(`--unit gives ${name} the unit "${flagged}"; use ${unitNames(quantity).join(', ')}`);
  }
  if (isScaled(text)) return undefined;
  // A plain hourly name has its unit in it, and so has a column that the user calls by one.
  const isPlain =
    plainName(name) === plainName(quantity) || header.flagged(quantity)?.some((column) => column.name === name);
  const usual = isPlain ? quantity : (header.producer?.units?.[quantity] ?? '');
  return weatherUnitIn(quantity, text) ?? weatherUnitIn(quantity, usual);
}

/** The unit that a column's values show. `degrees` is that of the table's temperatures, if it has any. */
export async function inferredUnit(
  file: OpenFile,
  quantity: Weather,
  column: Column,
  degrees: Unit | undefined,
): Promise<Unit | undefined> {
  if (isScaled(column.name)) return undefined;
  if (quantity === 'dewpoint_c' && degrees) return degrees;
  const values = readable(await file.distinct(column.index), file.numberIn).filter((value) => value !== null);
  // The very largest may be a code for a missing value.
  const plausible = values.filter((value) => !/^9{3,}(\.9*)?$/.test(String(value))).sort((a, b) => a - b);
  // Pressure hardly varies, so its middle value serves, which a row of totals does not move.
  const share = quantity === 'pressure_hpa' ? 0.5 : 0.98;
  const most = plausible[Math.ceil(share * (plausible.length - 1))] ?? 0;
  const usesUsUnits = degrees ? degrees.name === '°F' : US_ZONE.test(file.location.timezone);
  return weatherUnitOf(quantity, most, usesUsUnits);
}
