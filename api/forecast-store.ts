import { maxBy } from 'es-toolkit/array/maxBy';
import type { Table } from '../lakehouse/iceberg/table.ts';
import type { Row } from '../lakehouse/table-definition.ts';
import { newestReader, readTable, type Warehouse } from '../lakehouse/warehouse.ts';
import { groupBy } from '../support/collections.ts';
import { messageOf } from '../support/errors.ts';
import type { Logger } from '../support/log.ts';
import { untilNow } from '../support/time.ts';
import { currentCurves, PAST_HOURS } from '../tables/curves.ts';
import { predictions } from '../tables/predictions.ts';
import { currentStep, type RunRecord } from '../tables/run-records.ts';

export type Prediction = Row<typeof predictions>;
export type CurveRow = Row<typeof currentCurves>;

/** How far back from a location's latest forecast the API can go. */
export const HISTORY_HOURS = PAST_HOURS;

const NONE: readonly Prediction[] = [];

export interface Outage {
  readonly code: 'prediction_table_missing' | 'storage_unavailable';
  readonly cause: string;
}

/** The recent production forecasts, held in memory so that no request waits for storage. */
export class ForecastStore {
  /** Why the last refresh failed; nothing when it succeeded. */
  outage: Outage | undefined;
  /** Whether storage has answered at least once, so that the absence of a forecast can be trusted. */
  loaded = false;
  /** Counts the changes to anything above or to the forecasts. */
  revision = 0;
  failures = 0;
  private forecasts = new Map<string, readonly Prediction[]>();
  private curves = new Map<string, readonly CurveRow[]>();
  private curvesSnapshotId: bigint | undefined;
  private steps = new Map<string, RunRecord | undefined>();
  private snapshotId: bigint | undefined;
  private refreshing: Promise<void> | undefined;
  private readonly warehouse: Warehouse;
  private readonly locationIds: readonly string[];
  private readonly log: Logger;

  constructor(warehouse: Warehouse, locationIds: readonly string[], log: Logger) {
    this.warehouse = warehouse;
    this.locationIds = locationIds;
    this.log = log;
  }

  /** One forecast a base hour, oldest first. It stays the same array until the table changes. */
  recent(locationId: string): readonly Prediction[] {
    return this.forecasts.get(locationId) ?? NONE;
  }

  /** The rows of the current curve, in the order of their hours. */
  curve(locationId: string): readonly CurveRow[] {
    return this.curves.get(locationId) ?? [];
  }

  get holdsForecast(): boolean {
    return this.locationIds.some((id) => this.recent(id).length > 0);
  }

  /** How far the pipeline is with a location that has no forecast yet. */
  stepOf(locationId: string): RunRecord | undefined {
    return this.steps.get(locationId);
  }

  /** Never fails: the last forecasts stay, and `outage` says what went wrong. Concurrent callers share one refresh. */
  refresh(): Promise<void> {
    this.refreshing ??= this.load()
      .catch((error): Outage => ({ code: 'storage_unavailable', cause: messageOf(error) }))
      .then((outage) => {
        if (outage && outage.cause !== this.outage?.cause)
          this.log.warn('refresh_failed', outage.cause, { error_code: outage.code });
        if (this.outage && !outage) this.log.info('refresh_recovered', 'The prediction table is readable again.');
        if (outage?.code !== this.outage?.code) this.revision++;
        if (outage) this.failures++;
        this.outage = outage;
        this.refreshing = undefined;
      });
    return this.refreshing;
  }

  private async load(): Promise<Outage | undefined> {
    const table = await this.warehouse.load(predictions);
    if (!table) {
      this.loaded = true;
      const cause = `Table ${this.warehouse.nameOf(predictions)} does not exist; run "ais ensure-iceberg" or "ais predict".`;
      return { code: 'prediction_table_missing', cause };
    }
    const snapshotId = table.snapshot?.['snapshot-id'];
    if (snapshotId !== this.snapshotId) {
      const forecasts = new Map<string, Prediction[]>();
      const read = newestReader(table, predictions);
      for (const id of this.locationIds) {
        const rows = await read({ location_id: id, model_status: 'production', base_hour: untilNow() }, HISTORY_HOURS);
        const byHour = groupBy(rows, (row) => row.base_hour.getTime());
        forecasts.set(
          id,
          [...byHour.values()].flatMap((versions) => maxBy(versions, (row) => Number(row.created_at)) ?? []),
        );
      }
      this.forecasts = forecasts;
      this.snapshotId = snapshotId;
      this.revision++;
    }
    this.loaded = true;
    await this.loadCurves();
    await this.loadSteps(table);
    return undefined;
  }

  private async loadCurves(): Promise<void> {
    const table = await this.warehouse.load(currentCurves);
    const snapshotId = table?.snapshot?.['snapshot-id'];
    if (snapshotId === this.curvesSnapshotId) return;
    const rows = table ? await readTable(table, currentCurves, { location_id: this.locationIds }) : [];
    this.curves = groupBy(
      rows.sort((a, b) => a.horizon_hour - b.horizon_hour),
      (row) => row.location_id,
    );
    this.curvesSnapshotId = snapshotId;
    this.revision++;
  }

  private async loadSteps(table: Table): Promise<void> {
    for (const id of this.locationIds.filter((each) => this.recent(each).length === 0)) {
      const known = this.steps.get(id);
      // They only add a line to the page, so one that cannot be read is no outage.
      const record = await currentStep(table, id).catch(() => known);
      if (record?.step !== known?.step || record?.status !== known?.status) this.revision++;
      this.steps.set(id, record);
    }
  }
}
