import type { Location } from '../../../../config/location.ts';
import type { Row } from '../../../../lakehouse/table-definition.ts';
import { writeRows } from '../../../../lakehouse/write-rows.ts';
import { groupBy } from '../../../../support/collections.ts';
import { DAY_MS, dayChunks, earliest, endOfDay, latest, type Period } from '../../../../support/time.ts';
import { missedDays } from '../../../../tables/ingest.ts';
import type { Context } from '../../contract/context.ts';
import { ServiceError } from '../http/client.ts';
import type { HourlySource, SensorGuard } from './declaration.ts';

type MissedDay = Row<typeof missedDays>;

/** Some days of one sensor, to be asked for again. */
export interface Retry {
  readonly sensorId: string;
  readonly period: Period;
  readonly days: readonly Date[];
}

/** The ledger of what single sensors have failed to give for one location, during one run. */
export class MissedDays {
  /** By sensor. One that has failed is not asked again in this run, as each failure costs all its retries. */
  private readonly failures = new Map<string, string>();
  private unsaved: MissedDay[] = [];
  private readonly answered = new Set<string>();
  private readonly context: Context;
  private readonly source: HourlySource;
  private readonly key: { readonly source: string; readonly location_id: string };

  constructor(context: Context, source: HourlySource, location: Location) {
    this.context = context;
    this.source = source;
    this.key = { source: source.source, location_id: location.id };
  }

  /** Why every sensor that was asked failed, which is the service's failure and not a sensor's. */
  get outage(): string | undefined {
    const isAnyWorking = [...this.answered].some((sensorId) => !this.failures.has(sensorId));
    return isAnyWorking ? undefined : [...this.failures.values()][0];
  }

  get failedSensors(): string[] {
    return [...this.failures.keys()];
  }

  /** With `only`, the other sensors are not asked. */
  guard(days: readonly Date[], only?: string): SensorGuard {
    return async (sensorId, call) => {
      if (only !== undefined && sensorId !== only) return [];
      const isAsked = !this.failures.has(sensorId);
      try {
        if (isAsked) {
          const results = await call();
          this.answered.add(sensorId);
          return results;
        }
      } catch (error) {
        if (!(error instanceof ServiceError && isSensorFault(error.status))) throw error;
        this.failures.set(sensorId, error.message);
        this.warn(sensorId, error.message);
      }
      const error = this.failures.get(sensorId) ?? '';
      const attempted_at = new Date(isAsked ? Date.now() : 0);
      this.unsaved.push(...days.map((day) => ({ ...this.key, sensor_id: sensorId, day, error, attempted_at })));
      return [];
    };
  }

  /** Must come before the other sensors' rows are committed, or a crash would leave a gap that nothing knows of. */
  async save(): Promise<void> {
    const { warehouse, embedded } = this.context;
    if (this.unsaved.length > 0) await writeRows({ warehouse, engine: await embedded() }, missedDays, this.unsaved);
    this.unsaved = [];
  }

  /** The longest untried first, so that days which always fail do not hold back the others. */
  async retries(): Promise<Retry[]> {
    if (!this.source.hasSensors) return [];
    const rows = await this.context.warehouse.read(missedDays, this.key);
    const chunkOf = ({ sensor_id, day }: MissedDay): string =>
      `${sensor_id} ${Math.floor(Number(day) / DAY_MS / this.source.chunkDays)}`;
    const lastAttempt = (chunk: readonly MissedDay[]): number =>
      Math.max(...chunk.map(({ attempted_at }) => Number(attempted_at)));
    return [...groupBy(rows, chunkOf).values()]
      .sort((a, b) => lastAttempt(a) - lastAttempt(b))
      .map((chunk) => {
        const missed = chunk.map(({ day }) => day);
        const period = { from: earliest(...missed), to: endOfDay(latest(...missed)) };
        return { sensorId: chunk[0]?.sensor_id ?? '', period, days: dayChunks(period, 1).map(({ from }) => from) };
      });
  }

  async clear({ sensorId, period }: Retry): Promise<void> {
    const { warehouse, embedded } = this.context;
    const scope = { ...this.key, sensor_id: sensorId, day: period };
    await writeRows({ warehouse, engine: await embedded() }, missedDays, [], { mode: 'replace', scope });
  }

  private warn(sensorId: string, cause: string): void {
    const { location_id } = this.key;
    const [station] = sensorId.split('/');
    this.context.log.warn(
      'sensor_failed',
      `A sensor of station ${station} in ${location_id} is left for a later run; add the station to the location's "exclude_stations" if it stays broken. ${cause}`,
      { location_id, station_id: station, sensor_id: sensorId },
    );
  }
}

/** A wrong key, a rate limit or a network that is down would be the same for every sensor. */
function isSensorFault(status: number | undefined): boolean {
  return status !== undefined && (status >= 500 || [404, 408, 422].includes(status));
}
