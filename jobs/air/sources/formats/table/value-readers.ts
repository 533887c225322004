import { memoize } from '../../../../../support/memoize.ts';
import { round } from '../../../../../support/text.ts';
import { MICROGRAMS } from '../../../../../tables/row-rules.ts';
import { WEATHER_LIMITS } from '../../../../../tables/weather.ts';
import { SetAside } from '../../../../framework/bronze/set-aside.ts';
import { isMissing } from '../../../../framework/import/csv/numbers.ts';
import type { Cells, Line } from '../../../../framework/import/csv/sheet.ts';
import { type OpenFile, stationId as wholeNumber } from '../../../../framework/import/format.ts';
import { concentration } from '../../concentration.ts';
import { companionsOf, QUALITY, UNIT } from './companions.ts';
import { type Column, type Header, shown } from './header.ts';
import { qualityCheck } from './quality.ts';
import { isWeather, type Quantity, quantityNamed, type Weather } from './quantities.ts';
import { labelled, UNIT_LABEL } from './titles.ts';
import { compassDegrees, concentrationUnitIn, type Unit, unitNames, weatherUnitIn } from './units.ts';
import type { ValueColumn } from './value-columns.ts';
import { flaggedUnit, inferredUnit, statedUnit } from './weather-units.ts';
import { wordsOf } from './words.ts';

export interface Amount {
  readonly quantity: Quantity;
  readonly value: number;
  /** Empty for weather. */
  readonly unit: string;
}

/** Null for an empty cell. It throws `SetAside` for a bad one. */
export type ValueReader = (line: Line) => Amount | null;

const LIMITS: Readonly<Record<Weather, readonly [number, number]>> = { ...WEATHER_LIMITS, humidity_pct: [0, 105] };

/** Makes the readers of a table's value columns, and notes how each is read. */
export class ValueReaders {
  readonly descriptions = new Set<string>();
  /** For each column whose unit cannot be told, what to ask the user. */
  readonly questions: string[] = [];
  private readonly file: OpenFile;
  private readonly header: Header;
  private readonly unitRow: Cells;
  private degrees: Unit | undefined;

  constructor(file: OpenFile, header: Header, unitRow: Cells) {
    this.file = file;
    this.header = header;
    this.unitRow = unitRow;
  }

  /** Nothing for a column that cannot be read without the user's answer. */
  async of(value: ValueColumn, parameter: Column | undefined): Promise<ValueReader | undefined> {
    const { file, header } = this;
    const { column, quantity } = value;
    header.used.add(column);
    const marks = companionsOf(header, value, QUALITY);
    const read =
      quantity && isWeather(quantity)
        ? await this.weather(quantity, value, marks)
        : this.byRow(value, marks, parameter);
    const checks: ((line: Line) => void)[] = [];
    for (const mark of marks) {
      const check = await qualityCheck(file, header, mark);
      if (check) {
        checks.push(check);
        this.descriptions.add(`quality is ${shown(mark)}`);
      } else header.used.delete(mark);
    }
    if (!read || checks.length === 0) return read;
    return (line) => {
      // The mark of an empty cell does not matter, and may be anything.
      if (!isMissing(line.cells[column.index] ?? '')) for (const check of checks) check(line);
      return read(line);
    };
  }

  private textOver({ name, index }: Column): string {
    return `${name} ${this.unitRow[index] ?? ''}`;
  }

  private async weather(
    quantity: Weather,
    value: ValueColumn,
    marks: readonly Column[],
  ): Promise<ValueReader | undefined> {
    const { file, header } = this;
    const { column } = value;
    // A single column of units is the pollutant's, so its cells name no unit of weather.
    const [units] = companionsOf(header, value, UNIT);
    const firstIn = ({ index }: Column): string => file.sample.map(({ cells }) => cells[index]).find(Boolean) ?? '';
    // A mark may be followed by the unit, as in `V ms-1`.
    const inCells = units ? firstIn(units) : marks.map((mark) => firstIn(mark).replace(/^\S*/, '')).join('');
    const text = `${this.textOver(column)} ${inCells && !concentrationUnitIn(inCells) ? inCells : ''}`;
    const unit =
      statedUnit(header, quantity, column.name, text) ?? (await inferredUnit(file, quantity, column, this.degrees));
    if (!unit) {
      if (file.sample.every(({ cells }) => isMissing(cells[column.index] ?? ''))) header.used.delete(column);
      else
        this.questions.push(
          `the unit of ${shown(column)} cannot be told; add --unit "${column.name}=UNIT", with one of ${unitNames(quantity).join(', ')}`,
        );
      return undefined;
    }
    if (quantity === 'temperature_c') this.degrees = unit;
    this.descriptions.add(
      column.name === quantity ? `${quantity} is ${shown(column)}` : `${quantity} is ${shown(column)} in ${unit.name}`,
    );
    return ({ cells }) => this.weatherAmount(quantity, cells[column.index] ?? '', unit);
  }

  private weatherAmount(quantity: Weather, cell: string, unit: Unit): Amount | null {
    const point = quantity === 'wind_dir_deg' && /^[a-z]/i.test(cell) ? compassDegrees(cell) : undefined;
    const given = point === undefined ? this.file.numberIn(cell) : point;
    if (given === null) return null;
    const converted = unit.convert(given);
    const value = converted === given ? given : round(converted, 6);
    const limits = LIMITS[quantity];
    if (value >= limits[0] && value <= limits[1]) return { quantity, value, unit: '' };
    throw new SetAside('out_of_range', `${quantity} is ${value}, outside ${limits.join(' to ')}; check its unit`);
  }

  /** A concentration, or whatever the row's parameter is. Either may have its unit in the row. */
  private byRow(value: ValueColumn, marks: readonly Column[], parameter: Column | undefined): ValueReader {
    const { file, header } = this;
    const { column, twin } = value;
    const [units] = companionsOf(header, value, UNIT);
    const titled = labelled(file.preamble, UNIT_LABEL, column.index) ?? '';
    const stated =
      flaggedUnit(header, column.name) ?? concentrationUnitIn(this.textOver(column)) ?? concentrationUnitIn(titled);
    const typos = header.producer?.unitTypos;
    const within = memoize((cell: string) => concentrationUnitIn(typos ? cell.replace(typos, 'g/m') : cell) ?? '');
    const unitColumn = units ?? marks[0];
    const unitOf = ({ cells }: Line): string | undefined => {
      const cell = unitColumn && cells[unitColumn.index];
      return (cell && within(cell)) || (units && cell) || stated;
    };
    const codes = new Map(Object.entries(header.producer?.parameterCodes ?? {}));
    const quantityOf = memoize((name: string) => codes.get(wholeNumber(name)) ?? quantityNamed(wordsOf(name)) ?? '');
    const weatherUnit = memoize((key: string) => {
      const [quantity, name = '', text = ''] = key.split('\n') as [Weather, string, string];
      return statedUnit(header, quantity, name, `${name} ${text}`) ?? weatherUnitIn(quantity, 'degrees') ?? false;
    });
    if (twin) header.used.add(twin);
    const where = units ? `the unit of ${shown(units)}` : (stated ?? 'µg/m³');
    const named = `${shown(column)}${twin ? ` with ${shown(twin)}` : ''} in ${where}`;
    this.descriptions.add(parameter ? `the value of ${shown(parameter)} is ${named}` : `pm25 is ${named}`);

    return (line) => {
      const { cells } = line;
      const name = parameter ? (cells[parameter.index] ?? '') : '';
      const quantity = parameter ? quantityOf(name) : 'pm25';
      if (!quantity || (parameter && quantity === 'humidity_pct'))
        throw new SetAside('not_a_pollutant', `the parameter is "${name}"`);
      const cell = cells[column.index] ?? '';
      const unit = unitOf(line);
      if (parameter && isWeather(quantity)) {
        const known = weatherUnit(`${quantity}\n${name}\n${unit ?? ''}`);
        if (!known) throw unknownUnit(name);
        return this.weatherAmount(quantity, cell, known);
      }
      const first = file.numberIn(cell);
      const second = twin ? file.numberIn(cells[twin.index] ?? '') : null;
      const given = first === null || second === null ? (first ?? second) : (first + second) / 2;
      if (given === null) return null;
      const known =
        unit ?? (parameter && flaggedUnit(header, name)) ?? (quantity.startsWith('pm') ? MICROGRAMS : undefined);
      if (!known) throw unknownUnit(name);
      const amount = concentration(quantity, given, known);
      return { quantity, value: amount.value, unit: amount.unit };
    };
  }
}

function unknownUnit(name: string): SetAside {
  return new SetAside('unknown_unit', `the unit of ${name} is unknown; add --unit "${name}=UNIT"`);
}
