// From feature rows and the series around them to a curve's inputs. Training and serving both come through here.

import { mapKeys } from 'es-toolkit/object/mapKeys';
import type { CurveInputs } from '../../../../ml/curve/ensemble.ts';
import type { Matrix } from '../../../../ml/matrix.ts';
import { AisError } from '../../../../support/errors.ts';
import { HOUR_MS } from '../../../../support/time.ts';
import { TimeZone } from '../../../../support/time-zone.ts';
import type { Dataset } from './dataset.ts';
import { type HourInput, historyInputs, type LeadInput } from './history.ts';
import { Outlook, weatherOutlookInputs } from './outlook.ts';
import { hourOf, type InputSeries, valueAt } from './series.ts';

/** A base input is a feature, an input of the history, `station:ID`, or `NAME@LEAD` for an input of one lead. */
export interface InputNames {
  readonly inputs: readonly string[];
  readonly lead_inputs: readonly string[];
  readonly log_offset: number;
}

export interface Definitions {
  readonly ofHour: Readonly<Record<string, HourInput>>;
  readonly ofLead: Readonly<Record<string, LeadInput>>;
}

/** A forecast, its interval and its drivers each ask for the same ones. */
const latestDefined = new WeakMap<InputSeries, { readonly logOffset: number; readonly definitions: Definitions }>();

export function definitionsOf(series: InputSeries, logOffset: number): Definitions {
  const known = latestDefined.get(series);
  const definitions = known?.logOffset === logOffset ? known.definitions : define(series, logOffset);
  latestDefined.set(series, { logOffset, definitions });
  return definitions;
}

function define(series: InputSeries, logOffset: number): Definitions {
  const { ofHour, ofLead, logs } = historyInputs(series.city, logOffset);
  const stations = [...series.stations].map(([id, own]) => [
    `station:${id}`,
    (hour: number) => Math.log(valueAt(own, hour) + logOffset) - valueAt(logs, hour),
  ]);

  return {
    ofHour: { ...ofHour, ...Object.fromEntries(stations) },
    ofLead: {
      ...calendarInputs(series.timezone),
      ...ofLead,
      ...mapKeys(weatherOutlookInputs(new Outlook(series.weather)), (_, name) => `forecast_${name}`),
    },
  };
}

/** The clock at the hour that is forecast. */
function calendarInputs(timezone: string): Record<string, LeadInput> {
  const zone = new TimeZone(timezone);
  const localHour: LeadInput = (hour, lead) => Math.floor(zone.wallTime((hour + lead) * HOUR_MS) / HOUR_MS);
  const angle: LeadInput = (hour, lead) => (2 * Math.PI * localHour(hour, lead)) / 24;
  return {
    lead: (_, lead) => lead,
    hour_of_day: (hour, lead) => localHour(hour, lead) % 24,
    hour_sin: (hour, lead) => Math.sin(angle(hour, lead)),
    hour_cos: (hour, lead) => Math.cos(angle(hour, lead)),
    // 1970 began on a Thursday, and Monday is 0.
    day_of_week: (hour, lead) => (Math.floor(localHour(hour, lead) / 24) + 3) % 7,
  };
}

export function curveInputs({ hours: times, features, series }: Dataset, names: InputNames): CurveInputs {
  const { ofHour, ofLead } = definitionsOf(series, names.log_offset);
  const hours = times.map(hourOf);
  const leadInput = (name: string): LeadInput => ofLead[name] ?? unknown(name);
  const hourInput = (name: string): HourInput => {
    if (name.startsWith('station:')) return ofHour[name] ?? (() => Number.NaN);
    const [, input, lead] = /^(.+)@(\d+)$/.exec(name) ?? [];
    if (!input) return ofHour[name] ?? unknown(name);
    const ofFixedLead = leadInput(input);
    const fixed = Number(lead);
    return (hour) => ofFixedLead(hour, fixed);
  };
  const derived = names.inputs.filter((name) => !features.has(name));
  const baseInputs = derived.map(hourInput);
  const columns = tabulate(hours.length, baseInputs.length, (row, input) => baseInputs[input]!(hours[row]!));
  const leadInputs = names.lead_inputs.map(leadInput);
  return {
    base: names.inputs.map((name) => features.get(name) ?? (columns[derived.indexOf(name)] as Float32Array)),
    ofLeads: ({ rows, leads }) =>
      tabulate(rows.length, leadInputs.length, (pair, input) => leadInputs[input]!(hours[rows[pair]!]!, leads[pair]!)),
  };
}

/** Row by row, because an outlook is worked out once for each base hour that it moves to. */
function tabulate(rows: number, columns: number, cellAt: (row: number, column: number) => number): Matrix {
  const matrix = Array.from({ length: columns }, () => new Float32Array(rows));
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) matrix[column]![row] = cellAt(row, column);
  }
  return matrix;
}

function unknown(name: string): never {
  throw new AisError(`The model needs the input ${name}, which this release does not know; upgrade AIS.`);
}
