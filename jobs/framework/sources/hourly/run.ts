import { randomUUID } from 'node:crypto';
import type { Location } from '../../../../config/location.ts';
import type { Table } from '../../../../lakehouse/iceberg/table.ts';
import type { TableDefinition } from '../../../../lakehouse/table-definition.ts';
import { readTable } from '../../../../lakehouse/warehouse.ts';
import { type NewRow, writeRows } from '../../../../lakehouse/write-rows.ts';
import { AisError } from '../../../../support/errors.ts';
import { count } from '../../../../support/text.ts';
import { dayChunks, endOfDay, isIn, isoDay, type Period, span, startOfDay } from '../../../../support/time.ts';
import { BronzeBatch, type Values } from '../../bronze/bronze-batch.ts';
import { checkRow } from '../../bronze/check-row.ts';
import { deliver } from '../../bronze/deliver.ts';
import { orSetAside, type SetAside } from '../../bronze/set-aside.ts';
import { backfillDerivedColumns } from '../../contract/backfill-columns.ts';
import type { Context } from '../../contract/context.ts';
import { logRunSummary } from '../../contract/run-summary.ts';
import { chosenPlaces } from '../locations-file.ts';
import type { Fetch, HourlySource, SensorGuard } from './declaration.ts';
import type { SourceFlags } from './flags.ts';
import { MissedDays } from './missed-days.ts';
import { type LocationDays, planDays } from './plan.ts';

interface Run {
  readonly source: HourlySource;
  readonly context: Context;
  readonly flags: SourceFlags;
  readonly fetch: Fetch;
  readonly id: string;
}

export async function runSource(source: HourlySource, outer: Context, flags: SourceFlags): Promise<void> {
  const id = randomUUID();
  const context = { ...outer, log: outer.log.with({ run_id: id }) };
  const wanted = await planDays(source, context, flags, await placesToFetch(context, flags));
  const replaces = flags.mode === 'replace-range';
  const fetch = await source.open(context, { useCache: !replaces && !flags.override, replaces });
  const run = { source, context, flags, id, fetch };
  const period = span(wanted.map(({ days }) => ({ from: days[0], to: days.at(-1) })).filter(({ from }) => from)) as
    | Period
    | undefined;
  const chunks = period ? dayChunks(period, flags.chunkDays ?? source.chunkDays) : [];
  if (!flags.dryRun) await backfillDerivedColumns(context, source.table);
  const rows = await (replaces ? replaceRange : mergeChunks)(run, wanted, chunks);
  logRunSummary(context.log, {
    event: 'ingested',
    message: `${source.name}: ${count(rows, 'row')} for ${count(wanted.length, 'location')}`,
    dryRun: flags.dryRun,
    period: span(chunks) ?? {},
    fields: { mode: flags.mode, output_count: rows, locations_processed: wanted.length },
  });
  context.print(`RUN_ID=${id}`);
}

/** The flags may name a location that has moved, which is left out rather than unknown. */
async function placesToFetch({ config, movedLocations = [] }: Context, flags: SourceFlags): Promise<Location[]> {
  const chosen = await chosenPlaces({ ...config, locations: [...config.locations, ...movedLocations] }, flags);
  return chosen.filter(({ id }) => !movedLocations.some((moved) => moved.id === id));
}

/** Oldest first, a commit a chunk. A location that fails gets no later chunk, so the next run finds no gap behind it. */
async function mergeChunks(run: Run, wanted: readonly LocationDays[], chunks: readonly Period[]): Promise<number> {
  const { context, flags, source } = run;
  const failures = new Map<string, string>();
  const places = wanted.map((each) => ({ ...each, missed: new MissedDays(context, source, each.location) }));
  const forEachWorking = async (work: (place: (typeof places)[number]) => Promise<void>): Promise<void> => {
    for (const place of places.filter(({ location }) => !failures.has(location.id))) {
      await work(place).catch((error) => {
        if (!(error instanceof AisError)) throw error;
        failures.set(place.location.id, error.message);
      });
    }
  };
  let total = 0;
  for (const chunk of chunks) {
    const batch = new BronzeBatch([...(source.alsoWrites ?? []), source.table]);
    await forEachWorking(({ location, days, missed }) => {
      const own = days.filter((day) => isIn(day, chunk));
      return fetchInto(batch, run, { location, days: own }, missed.guard(own));
    });
    if (!flags.dryRun) for (const { missed } of places) await missed.save();
    if (batch.size === 0) continue;
    if (!flags.dryRun) await deliver(context, batch);
    total += batch.size;
    const fields = { min_time: chunk.from, max_time: chunk.to, output_count: batch.size };
    context.log.record('info', 'chunk', `${source.name}: ${isoDay(chunk.from)} to ${isoDay(chunk.to)}`, fields);
  }
  await forEachWorking(async ({ location, missed }) => {
    if (missed.outage) throw new AisError(missed.outage);
    if (!flags.dryRun) total += await fetchMissed(run, location, missed);
  });
  const [cause] = failures.values();
  if (cause)
    throw new AisError(
      wanted.length === 1 ? cause : `It failed for ${[...failures.keys()].join(', ')}, first because: ${cause}`,
    );
  return total;
}

async function fetchMissed(run: Run, location: Location, missed: MissedDays): Promise<number> {
  let total = 0;
  for (const retry of await missed.retries()) {
    const { sensorId, days } = retry;
    if (missed.failedSensors.includes(sensorId)) continue;
    const batch = new BronzeBatch();
    await fetchInto(batch, run, { location, days }, missed.guard(days, sensorId));
    await missed.save();
    if (missed.failedSensors.includes(sensorId)) continue;
    await deliver(run.context, batch);
    await missed.clear(retry);
    total += batch.size;
  }
  return total;
}

/** Only a commit can be atomic, so this writes bronze itself even where there is a Kafka. Any failure stops it. */
async function replaceRange(run: Run, wanted: readonly LocationDays[], chunks: readonly Period[]): Promise<number> {
  const { context, flags, source } = run;
  const { table } = source;
  const fetched = new BronzeBatch();
  for (const chunk of chunks) {
    for (const { location, days } of wanted) {
      await fetchInto(fetched, run, { location, days: days.filter((day) => isIn(day, chunk)) }, (_, call) => call());
    }
  }
  const period = span(chunks) ?? {};
  const time = table.time ?? '';
  const rows = (new Map(fetched.tables).get(table) ?? []).filter((row) => isIn(row[time] as Date, period));
  const empty = wanted.find(({ location }) => !rows.some((row) => row.location_id === location.id));
  if (empty)
    throw new AisError(
      `The service has nothing for ${empty.location.id} on those dates, so nothing was replaced; check the dates.`,
    );
  if (flags.dryRun) return rows.length;

  // Stations and pollutants that were not fetched, such as imported ones, stay.
  const seriesOf = (row: Values): string => JSON.stringify(table.key.map((column) => column !== time && row[column]));
  const replaced = new Set(rows.map(seriesOf));
  const scope = { location_id: wanted.map(({ location }) => location.id), source: source.source, [time]: period };
  const withOthers = async (stored: Table): Promise<NewRow<TableDefinition>[]> => {
    const others = (await readTable(stored, table, scope)).filter((row) => !replaced.has(seriesOf(row)));
    return [...rows, ...others] as NewRow<TableDefinition>[];
  };
  const target = { warehouse: context.warehouse, engine: await context.embedded() };
  await writeRows(target, table, withOthers, { mode: 'replace', scope });
  return rows.length;
}

async function fetchInto(
  batch: BronzeBatch,
  { source, context, fetch, id }: Run,
  { location, days }: LocationDays,
  guard: SensorGuard,
): Promise<void> {
  const from = days[0];
  const last = days.at(-1);
  if (!from || !last) return;
  context.log.progress(`${source.name}: ${location.id} from ${isoDay(from)}`);
  const rows = await fetch(location, { from, to: endOfDay(last) }, guard);
  const now = new Date();
  const asked = new Set(days.map(Number));
  const origin = { location_id: location.id, source: source.source, run_id: id, ingested_at: now };
  const faults: SetAside[] = [];
  for (const row of rows) {
    const time = row.values[row.table.time ?? ''] as Date;
    if (!asked.has(Number(startOfDay(time > now ? now : time)))) continue;
    const fault = orSetAside(() => checkRow(row, location));
    if (fault) faults.push(fault);
    else batch.add(row.table, { ...origin, ...row.values });
  }
  if (faults[0]) {
    const message = `${source.name} left out ${count(faults.length, 'row')} for ${location.id}, the first because ${faults[0].message}.`;
    context.log.warn('rows_dropped', message, { location_id: location.id, dropped_count: faults.length });
  }
}
