// A toy city: weather systems pass, emissions follow the clock, and pollution builds up under a low, calm boundary
// layer until wind or rain clears it. Plausible enough to learn from; it says nothing about any real place.

import type { Location } from '../../../config/location.ts';
import { gaussian, type Random, seededRandom } from '../../../ml/random.ts';
import { csvText } from '../../../support/csv.ts';
import { round } from '../../../support/text.ts';
import { addHours, DAY_MS, HOUR_MS, isoSeconds } from '../../../support/time.ts';
import { TimeZone } from '../../../support/time-zone.ts';
import type { WeatherVariable } from '../../../tables/weather.ts';

export interface Simulation {
  readonly location: Location;
  readonly lastHour: Date;
  readonly hours: number;
  readonly seed: number;
  /** @default 5 */
  readonly stations?: number;
}

/** Two files in the plain hourly form. */
export interface SimulatedFiles {
  readonly air: string;
  readonly weather: string;
}

type Weather = Record<WeatherVariable, number>;
interface Clock {
  readonly hour: number;
  readonly weekend: boolean;
  /** 1 in midwinter and -1 in midsummer. */
  readonly winter: number;
}

export function simulate({ location, lastHour, hours, seed, stations = 5 }: Simulation): SimulatedFiles {
  const random = seededRandom(seed);
  const zone = new TimeZone(location.timezone);
  const nextWeather = weatherProcess(random);
  const nextPm25 = pollutionProcess(random);
  const monitors = Array.from({ length: stations }, (_, index) => monitor(location, index, random));
  const air: (string | number)[][] = [['time', 'station_id', 'latitude', 'longitude', 'pm25']];
  const weather: (string | number)[][] = [];
  for (let age = hours - 1; age >= 0; age--) {
    const time = addHours(lastHour, -age);
    const clock = clockAt(zone.wallTime(time.getTime()), location);
    const now = nextWeather(clock);
    const pm25 = nextPm25(clock, now);
    const stamp = isoSeconds(time);
    if (weather.length === 0) weather.push(['time', ...Object.keys(now)]);
    weather.push([stamp, ...Object.values(now).map((value) => round(value, 1))]);
    for (const read of monitors) {
      // Every monitor reports the last hour, so that the forecast starts from it.
      const reading = read(pm25, age === 0);
      if (reading) air.push([stamp, ...reading]);
    }
  }
  return { air: csvText(air), weather: csvText(weather) };
}

function clockAt(wallTime: number, { latitude }: Location): Clock {
  const yearsSinceMidJanuary = (wallTime / DAY_MS - 14) / 365.25;
  return {
    hour: (wallTime % DAY_MS) / HOUR_MS,
    weekend: new Date(wallTime).getUTCDay() % 6 === 0,
    winter: Math.cos(2 * Math.PI * yearsSinceMidJanuary) * (latitude < 0 ? -1 : 1),
  };
}

/** Noise of unit variance that takes about `hours` to forget itself. */
function drift(random: Random, hours: number): () => number {
  const memory = Math.exp(-1 / hours);
  let value = gaussian(random);
  return () => {
    value = memory * value + Math.sqrt(1 - memory ** 2) * gaussian(random);
    return value;
  };
}

function weatherProcess(random: Random): (clock: Clock) => Weather {
  const system = drift(random, 70);
  const moisture = drift(random, 30);
  const gusts = drift(random, 6);
  const veer = drift(random, 20);
  return ({ hour, winter }) => {
    const highPressure = system();
    const damp = moisture() - 0.4 * winter;
    const daylight = Math.cos((2 * Math.PI * (hour - 14)) / 24);
    const temperature = 24 - 6 * winter + 3 * daylight - 1.5 * highPressure;
    const rain = Math.max(0, damp - 0.3 * highPressure - 1.3) * 6 * random();
    const windSpeed = 2.4 * Math.exp(0.2 * daylight - 0.3 * highPressure + 0.25 * gusts());
    return {
      temperature_c: temperature,
      dewpoint_c: temperature - Math.max(0.3, 4.5 + 2.5 * daylight - 1.5 * damp),
      wind_speed_ms: windSpeed,
      wind_dir_deg: (810 - 50 * winter + 45 * veer()) % 360,
      pressure_hpa: 1011 + 7 * winter + 4 * highPressure,
      precipitation_mm: rain,
      cloud_cover_pct: Math.min(100, Math.max(0, 60 + 25 * damp)),
      visibility_km: Math.max(1, 10 - rain - Math.max(0, damp)),
      pbl_height_m: 480 * Math.exp(0.75 * daylight - 0.25 * winter - 0.2 * highPressure),
    };
  };
}

function pollutionProcess(random: Random): (clock: Clock, weather: Weather) => number {
  const regional = drift(random, 60);
  const local = drift(random, 5);
  let pm25 = 40;
  return ({ hour, weekend, winter }, weather) => {
    const rush = Math.exp(-((hour - 8) ** 2) / 4) + Math.exp(-((hour - 18) ** 2) / 5);
    const emitted = (1 + (weekend ? 0.3 : 0.8) * rush) * Math.exp(0.35 * local());
    const background = 17 * Math.exp(0.45 * winter + 0.5 * regional());
    const exchange = 1 - Math.exp(-0.06 * weather.wind_speed_ms);
    pm25 += (1000 * emitted) / weather.pbl_height_m + exchange * (background - pm25);
    pm25 *= Math.exp(-0.08 * weather.precipitation_mm);
    return pm25;
  };
}

/** A station with its own bias, noise and outages. It gives the cells of a row, or nothing while it is down. */
function monitor(
  location: Location,
  index: number,
  random: Random,
): (pm25: number, mustReport: boolean) => (string | number)[] | undefined {
  const near = (degrees: number): number => round(degrees + 0.16 * (random() - 0.5), 4);
  const identity = [`simulated-${index + 1}`, near(location.latitude), near(location.longitude)];
  const bias = Math.exp(0.12 * gaussian(random));
  let hoursDown = 0;
  return (pm25, mustReport) => {
    hoursDown = random() < 0.003 ? Math.ceil(48 * random()) : Math.max(0, hoursDown - 1);
    const reading = round(pm25 * bias * Math.exp(0.1 * gaussian(random)), 1);
    return hoursDown > 0 && !mustReport ? undefined : [...identity, reading];
  };
}
