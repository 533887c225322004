import { memoize } from '../../../../../support/memoize.ts';
import type { DataKind } from '../../../../../tables/air-quality.ts';
import type { Line } from '../../../../framework/import/csv/sheet.ts';
import type { OpenFile } from '../../../../framework/import/format.ts';
import type { Header } from './header.ts';
import { hasOpenMeteoAir, openMeteo } from './producers.ts';
import { isWeather, MODELLED } from './quantities.ts';
import type { ValueColumn } from './value-columns.ts';
import { wholeName, wordsOf } from './words.ts';

export interface DataKinds {
  /** Null where nothing says that they are not measured. */
  readonly air: DataKind | null;
  readonly weather: DataKind | null;
  ofRow(line: Line): DataKind | null;
}

/** Whether a table's values are a model's, by its titles, its names or a column. `--data-kind` overrules them all. */
export function dataKindsOf(file: OpenFile, header: Header, values: readonly ValueColumn[]): DataKinds {
  const column = header.take(undefined, wholeName('data kind'), wholeName('(data )?source|data type|provider'));
  if (file.flags.dataKind) return { air: null, weather: null, ofRow: () => null };
  const isTitled = MODELLED.test(wordsOf([...file.firstPreamble, ...file.preamble].flat().join(' ')));
  const isOpenMeteo = header.producer === openMeteo;
  const weather = values.filter(({ quantity }) => quantity && isWeather(quantity));
  const air = values.filter((value) => !weather.includes(value));
  const isAirModelled = hasOpenMeteoAir(file.header) || air.some(({ column }) => MODELLED.test(column.words));
  const inCell = memoize((cell: string) => {
    if (cell === 'simulated') return cell;
    return MODELLED.test(wordsOf(cell)) || /^model$/i.test(cell) ? 'model_output' : '';
  });
  return {
    air: air.length > 0 && (isTitled || isAirModelled) ? 'model_output' : null,
    weather:
      weather.length > 0 && (isTitled || isOpenMeteo || weather.some(({ column }) => MODELLED.test(column.words)))
        ? 'model_output'
        : null,
    ofRow: ({ cells }) => (column && inCell(cells[column.index] ?? '')) || null,
  };
}
