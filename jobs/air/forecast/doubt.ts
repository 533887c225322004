import { HOUR_MS } from '../../../support/time.ts';
import { hourOf, type Measurements, valueAt } from './curve/surroundings.ts';

/** A flagged reading would change the forecast if it is this many times the value that the forecast starts from. */
const MATTERS_FROM = 2;

export interface DoubtedReading {
  readonly hour: Date;
  readonly pm25: number;
}

/** The newest high reading that a forecast leaves out: from its base hour on, and before the city's next value. */
export function doubtedReading(
  { city, doubted }: Measurements,
  baseHour: Date,
  alertLevel: number,
): DoubtedReading | undefined {
  const base = hourOf(baseHour);
  const least = Math.max(alertLevel, MATTERS_FROM * valueAt(city, base));
  let newest: DoubtedReading | undefined;
  for (let hour = base; hour < doubted.first + doubted.values.length; hour++) {
    if (hour > base && !Number.isNaN(valueAt(city, hour))) break;
    const pm25 = valueAt(doubted, hour);
    if (pm25 >= least) newest = { hour: new Date(hour * HOUR_MS), pm25 };
  }
  return newest;
}
