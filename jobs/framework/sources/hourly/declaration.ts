import type { Location } from '../../../../config/location.ts';
import type { Config } from '../../../../config/schema.ts';
import type { Period } from '../../../../support/time.ts';
import type { BronzeRow } from '../../bronze/bronze-batch.ts';
import type { Context } from '../../contract/context.ts';
import type { Source } from '../source.ts';

/** The rows of whole UTC days, without their location and lineage. When the days include today, forecasts too. */
export type Fetch = (location: Location, days: Period, sensor: SensorGuard) => Promise<BronzeRow[]>;

/**
 * For a service that is asked once a sensor. Calls that go through this fail alone: the runner records the days of a
 * sensor that gives a server error, and asks for them again in later runs.
 */
export type SensorGuard = <T>(sensorId: string, call: () => Promise<T[]>) => Promise<T[]>;

export interface FetchOptions {
  /** Otherwise every reply comes from the service. */
  readonly useCache: boolean;
  /** The rows will take the place of stored ones, so what cannot be fetched must fail and not be left out. */
  readonly replaces: boolean;
}

export interface HourlySource extends Source {
  /** How many days one commit covers, unless a flag says otherwise. */
  readonly chunkDays: number;
  /** How long before the last stored hour an update starts, for a service whose data comes late. @default 0 */
  readonly overlapHours?: number;
  /** It calls its service through the `SensorGuard`. @default false */
  readonly hasSensors?: boolean;
  /** The first day that it has. */
  firstDay(config: Config): Date;
  open(context: Context, options: FetchOptions): Promise<Fetch>;
}
