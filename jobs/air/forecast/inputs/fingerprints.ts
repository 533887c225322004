// The schema hash covers the inputs that are stored. Those that are made as a model runs are code, so each has a fingerprint:
// what it makes of one fixed, made-up city. A model keeps those that it trained with, and runs only while they still hold.
import { once } from 'es-toolkit/function/once';
import { AisError } from '../../../../support/errors.ts';
import { CURVE_HOURS } from '../../../../tables/horizons.ts';
import { definitionsOf, type InputNames } from './definitions.ts';
import { FORECAST_WEATHER, HISTORY_HOURS, type HourlySeries, type InputSeries } from './series.ts';

export type Fingerprints = Readonly<Record<string, number>>;

/** In hours since 1970: a night in March 2024, shortly before the clocks change in Paris. */
const BASE_HOUR = 475_489;
const LOG_OFFSET = 7;
const STATION = 'station:';
/** Engines of JavaScript may differ in the last digits of a logarithm. */
const TOLERANCE = 1e-9;

const wobble = (step: number): number => 2 + Math.sin(0.37 * step) + Math.cos(0.0013 * step * step);

/** It has gaps, so that what an input does about them counts too. */
function madeUpSeries(scale: number): HourlySeries {
  const length = HISTORY_HOURS + 48;
  const values = Float64Array.from({ length }, (_, step) =>
    step % 17 === 10 ? Number.NaN : scale * wobble(step + scale),
  );
  return { first: BASE_HOUR + 1 - length, values };
}

function madeUpCity(): InputSeries {
  const hours = Float64Array.from({ length: CURVE_HOURS + 12 }, (_, step) => BASE_HOUR - 11 + step);
  const weather = {
    hours,
    issuedAt: hours.map(() => BASE_HOUR - 12),
    values: FORECAST_WEATHER.map((_, variable) => hours.map((_hour, step) => wobble(step + 100 * variable))),
  };
  const city = madeUpSeries(20);
  const stations = new Map([['', madeUpSeries(30)]]);
  return { timezone: 'Europe/Paris', city, signedCity: city, doubted: city, stations, weather, air: weather };
}

/** A missing value counts too, and each place has a weight of its own. */
const sumOf = (values: readonly number[]): number =>
  values.reduce((sum, value, place) => sum + (Number.isNaN(value) ? Math.PI : value) * Math.sqrt(place + 1), 0);

/** Those of the leads end in `@lead`, as a base input may have the same name. All stations share one. */
export const currentFingerprints = once((): Fingerprints => {
  const { ofHour, ofLead } = definitionsOf(madeUpCity(), LOG_OFFSET);
  const hours = [BASE_HOUR - 7, BASE_HOUR - 3, BASE_HOUR];
  const leads = [1, 5, 24, 31, CURVE_HOURS];
  return Object.fromEntries([
    ...Object.entries(ofHour).map(([name, input]) => [name, sumOf(hours.map((hour) => input(hour)))]),
    ...Object.entries(ofLead).map(([name, input]) => [
      `${name}@lead`,
      sumOf(hours.flatMap((hour) => leads.map((lead) => input(hour, lead)))),
    ]),
  ]);
});

export function fingerprintsOf({ inputs, lead_inputs }: InputNames): Fingerprints {
  const used = new Set([
    ...inputs.map((name) => (name.startsWith(STATION) ? STATION : name.replace(/@\d+$/, '@lead'))),
    ...lead_inputs.map((name) => `${name}@lead`),
  ]);
  return Object.fromEntries(Object.entries(currentFingerprints()).filter(([name]) => used.has(name)));
}

export function checkFingerprints(version: string, stored: Fingerprints): void {
  for (const [name, fingerprint] of Object.entries(stored)) {
    const current = currentFingerprints()[name] ?? Number.NaN;
    if (Math.abs(current - fingerprint) <= TOLERANCE * (1 + Math.abs(fingerprint))) continue;
    throw new AisError(
      `The model ${version} trained on another definition of the input ${name} than this release has; train and promote again, or use the release that trained it.`,
    );
  }
}
