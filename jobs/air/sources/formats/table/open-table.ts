import { AisError } from '../../../../../support/errors.ts';
import { HOUR_MS } from '../../../../../support/time.ts';
import { orSetAside, SetAside } from '../../../../framework/bronze/set-aside.ts';
import type { Line } from '../../../../framework/import/csv/sheet.ts';
import type { LineReader, OpenFile, TableReader, Warning } from '../../../../framework/import/format.ts';
import { type DataKinds, dataKindsOf } from './data-kinds.ts';
import { type Column, Header, shown } from './header.ts';
import { correctionFlags, withHumidityCorrection } from './humidity-correction.ts';
import { type Periods, periodsOf } from './periods.ts';
import { type Places, placesOf } from './places.ts';
import { openMeteo, purpleAir } from './producers.ts';
import { checkRepeats } from './repeats.ts';
import { rowsOf, withRainAnHourEarlier } from './rows.ts';
import { findTimes } from './time-columns.ts';
import { withMissingCodes } from './titles.ts';
import { findValues, type Part } from './value-columns.ts';
import { type Amount, type ValueReader, ValueReaders } from './value-readers.ts';
import { wholeName } from './words.ts';

/** How many rows show what a column holds. */
const TELLING_ROWS = 300;

/** What the parts of a table share. */
interface Table {
  readonly file: OpenFile;
  readonly header: Header;
  readonly periods: Periods;
  readonly places: Places;
  readonly kinds: DataKinds;
  readonly issued: Column | undefined;
  readonly parameter: Column | undefined;
}

/** Works out a table's layout from its titles, its header and a sample of its rows. */
export async function openTable(opened: OpenFile): Promise<TableReader> {
  const file = withMissingCodes(opened);
  const header = new Header(file.header, file.firstPreamble, correctionFlags(file));
  const rows = file.sample.slice(0, TELLING_ROWS).map(({ cells }) => cells);
  const issued = header.take(
    'issued_at',
    wholeName('issued at|issued|issue time|(forecast )?reference time|init time'),
  );
  const { time, end } = findTimes(header, rows);
  if (!time) throw header.refusal('no column holds times', 'name one with --column time=HEADER');
  for (const column of [time, end].flatMap((each) => (each ? [...each.date, ...each.clock] : []))) {
    header.used.add(column);
    header.times.add(column);
  }
  // Some programs write the units in a row under the header.
  const unitRow = rows[0] && !/\d\d/.test(rows[0][time.date[0]?.index ?? 0] ?? '') ? rows[0] : [];

  const context = [file.name, ...file.preamble.flat()].join(' ');
  const { parts, parameter } = findValues(header, file.preamble, context, rows);
  const values = new ValueReaders(file, header, unitRow);
  const readers: { part: Part; reads: ValueReader[] }[] = [];
  let descriptions: string[] = [];
  for (const part of parts) {
    const reads = [];
    for (const value of part.values) reads.push(await values.of(value, value.quantity ? undefined : parameter));
    // The first hour's column speaks for the others.
    if (part.hour === undefined || part === parts[0]) descriptions = [...values.descriptions];
    if (reads.some(Boolean)) readers.push({ part, reads: reads.filter((read) => read !== undefined) });
  }
  if (readers.length === 0) throw new AisError(values.questions[0] ?? 'it has no values; check the file');

  const kinds = dataKindsOf(
    file,
    header,
    parts.flatMap((part) => part.values),
  );
  const isModelled = (parts.some(hasPm25) ? kinds.air : kinds.weather) !== null;
  const places = await placesOf(file, header, parts, isModelled);
  const seriesOf = (line: Line): string =>
    [places.keyOf(line), ...[parameter, issued].map((column) => column && line.cells[column.index])].join(' ');
  const hours = parts.flatMap(({ hour }) => hour ?? []);
  const periods = periodsOf(file, header, { time, ...(end && { end }), hours, unitRow, seriesOf });
  checkRepeats(file, header, seriesOf);

  const table = { file, header, periods, places, kinds, issued, parameter };
  const isPlain = time.date[0]?.plain === 'time' && !parameter;
  const { title = isPlain ? 'plain hourly' : 'table', source = 'csv' } = header.producer ?? {};
  const remarks = [
    issued && `rows are forecasts, issued at ${shown(issued)}`,
    kinds.air && 'its PM2.5 is model output',
    kinds.weather && 'its weather is model output',
    header.producer === purpleAir &&
      (file.flags.humidityCorrection
        ? "with the US EPA's correction"
        : "uncorrected (--humidity-correction applies the US EPA's)"),
  ];
  return {
    parts: readers.map(({ part, reads }) => partReader(table, part, reads)),
    // A monitor's readings beside Open-Meteo's weather are not that service's.
    producer: { title, source: header.producer === openMeteo && !kinds.air && parts.some(hasPm25) ? 'csv' : source },
    description: [periods.description, ...descriptions, places.description, ...remarks.filter(Boolean)].join('; '),
    warnings: [...values.questions.map((message) => ({ event: 'unit_unknown', message })), ...unusedColumns(header)],
  };
}

const hasPm25 = ({ values }: Part): boolean => values.some(({ quantity }) => quantity === 'pm25');

function partReader(table: Table, part: Part, reads: readonly ValueReader[]): LineReader {
  const { file, header, periods, kinds, issued, parameter } = table;
  const placeOf = table.places.readerFor(part);
  const isOpenMeteo = header.producer === openMeteo;
  return (line, next) => {
    const stamp = periods.stamp(line, next, part.hour);
    const place = placeOf(line);
    let issuedAt = issued ? new Date(periods.instantIn(line, issued, `issue ${place.station_id}`)) : null;
    let series = issuedAt ? `${place.station_id} ${issuedAt.getTime()}` : place.station_id;
    const { instant, spanMs } = periods.period(
      line,
      stamp,
      parameter ? `${series} ${line.cells[parameter.index]}` : series,
    );
    // The service's hours after the file was saved are forecasts.
    if (isOpenMeteo && instant > Number(file.savedAt)) issuedAt ??= file.savedAt;

    const found: Amount[] = [];
    const dropped: SetAside[] = [];
    for (const read of reads) {
      const amount = orSetAside(() => read(line));
      if (amount instanceof SetAside) dropped.push(amount);
      else if (amount) found.push(amount);
    }
    const amounts = file.flags.humidityCorrection ? withHumidityCorrection(found) : found;
    const kind = kinds.ofRow(line);
    const hour = Math.floor(instant / HOUR_MS) * HOUR_MS;
    const rows = rowsOf(amounts, {
      place,
      hour,
      issuedAt,
      airKind: kind ?? kinds.air,
      weatherKind: kind ?? kinds.weather,
    });
    if (rows.length === 0)
      throw (
        dropped[0] ??
        new SetAside('missing', part.hour === undefined ? 'the row has no value' : `hour ${part.hour} has no value`)
      );
    // Two lines for one hour that fill different columns complete each other.
    for (const { quantity } of amounts) if (quantity !== 'pm25' || amounts.length > 1) series += ` ${quantity}`;
    return {
      series,
      instant,
      spanMs,
      isForecast: issuedAt !== null,
      rows: isOpenMeteo ? withRainAnHourEarlier(rows, hour) : rows,
      dropped,
    };
  };
}

/** A known producer's other columns are expected, but a user's may be misspelt. */
function unusedColumns(header: Header): Warning[] {
  const absent = (header.flags.column ?? []).filter((each) => each.header && !header.called(each.header));
  const warnings: Warning[] = absent.map((each) => ({
    event: 'column_absent',
    message: `it has no column "${each.header}" to be ${each.name}`,
  }));
  const columns = [...new Set(header.free.map(({ name }) => name))].filter(Boolean);
  if (header.producer || columns.length === 0) return warnings;
  const message = `ignored the columns ${columns.join(', ')}; to use one, add --column NAME=HEADER`;
  return [...warnings, { event: 'columns_ignored', message, columns }];
}
