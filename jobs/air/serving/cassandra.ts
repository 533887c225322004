import { mapValues } from 'es-toolkit/object/mapValues';
import { Keyspace, type ServingRow } from '../../../lakehouse/cassandra.ts';
import { changedRange } from '../../../lakehouse/iceberg/changed-range.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import { selectList } from '../../../lakehouse/sql.ts';
import { mapConcurrently } from '../../../support/collections.ts';
import { AisError } from '../../../support/errors.ts';
import { dayChunks, earliest, isIn, latest, type Period, span, type TimeRange } from '../../../support/time.ts';
import { copiedSnapshots } from '../../../tables/serving.ts';
import { chosenRange } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import { COPIES, type Copy } from './copies.ts';
import type { copyFlags, reconcileFlags } from './flags.ts';

const DAYS_AT_ONCE = 31;
const RENAMED: Readonly<Record<string, string>> = {
  province: 'location_id',
  city: 'location_id',
  day: 'CAST(hour AS DATE)',
};

interface Differences {
  input_count: number;
  missing_count: number;
  different_count: number;
  extra_count: number;
}

async function withKeyspace(context: Context, use: (keyspace: Keyspace) => Promise<void>): Promise<void> {
  const keyspace = new Keyspace(context.config.cassandra, context.env, context.config.cassandra.keyspace);
  try {
    for (const table of [copiedSnapshots, ...COPIES.map(({ to }) => to)]) await keyspace.ensure(table);
    await use(keyspace);
  } finally {
    await keyspace.close();
  }
}

export function copyToCassandra(copy: Copy, context: Context, flags: FlagValues<typeof copyFlags>): Promise<void> {
  return withKeyspace(context, async (keyspace) => {
    const table = await context.warehouse.load(copy.from);
    const asked = chosenRange(flags);
    const key = { serving_table: copy.to.name };
    const origin = { serving_table: `${copy.to.name}/table-uuid` };
    const uuid = table?.metadata['table-uuid'] ?? '';
    const [known] = await keyspace.select(copiedSnapshots, origin);
    // Under a wrong warehouse, every row of the right one would look like an extra row, and be deleted.
    if (table && known && known.snapshot_id !== uuid && !flags.fullRefresh) {
      throw new AisError(
        `${copy.to.name} is a copy of another warehouse's table; check ICEBERG_WAREHOUSE and "cassandra.keyspace", or replace it with --full-refresh.`,
      );
    }
    const [copied] = flags.fullRefresh ? [] : await keyspace.select(copiedSnapshots, key);
    const range =
      asked ?? (copied && table ? await changedRange(table, 'hour', BigInt(String(copied.snapshot_id))) : {});
    const found = await compare(context, keyspace, copy, table, range, !flags.dryRun);
    if (!asked && !flags.dryRun && table?.snapshot) {
      await keyspace.upsert(copiedSnapshots, [
        { ...key, snapshot_id: String(table.snapshot['snapshot-id']) },
        { ...origin, snapshot_id: uuid },
      ]);
    }
    logRunSummary(context.log, {
      event: 'copied',
      message: `${copy.to.name}: ${describe(found)}${flags.dryRun ? '' : ', now repaired'}`,
      dryRun: flags.dryRun,
      fields: { table: copy.to.name, ...found },
    });
  });
}

export function reconcile(context: Context, flags: FlagValues<typeof reconcileFlags>): Promise<void> {
  return withKeyspace(context, async (keyspace) => {
    const wrong: string[] = [];
    for (const copy of COPIES) {
      const table = await context.warehouse.load(copy.from);
      const found = await compare(context, keyspace, copy, table, chosenRange(flags) ?? {}, flags.repair);
      const fails = found.missing_count + found.different_count + found.extra_count > 0 && !flags.repair;
      if (fails) wrong.push(copy.to.name);
      logRunSummary(context.log, {
        event: 'reconciled',
        message: `${copy.to.name}: ${describe(found)}`,
        failed: fails,
        level: fails ? 'error' : 'info',
        fields: { table: copy.to.name, ...found, repaired: flags.repair },
      });
    }
    if (wrong.length > 0)
      throw new AisError(`Cassandra differs from Iceberg in ${wrong.join(' and ')}; run again with --repair.`);
  });
}

function describe({ input_count, missing_count, different_count, extra_count }: Differences): string {
  return `${input_count} compared, ${missing_count} missing, ${different_count} different, ${extra_count} extra`;
}

/** Compares whole days by value, a month at a time, and with `repair` writes only the rows that differ. */
async function compare(
  context: Context,
  keyspace: Keyspace,
  { to }: Copy,
  table: Table | undefined,
  range: TimeRange | undefined,
  repair: boolean,
): Promise<Differences> {
  const found = { input_count: 0, missing_count: 0, different_count: 0, extra_count: 0 };
  if (!range || !table || (repair && !table.snapshot)) return found;
  const engine = await context.embedded();
  const partitions = await keyspace.partitions(to);
  const extents = (await table.files()).map((file) => table.bounds(file, 'hour') as TimeRange);
  const all = span([...extents, ...partitions.map(({ day }) => ({ from: day as Date, to: day as Date }))]) as
    | Period
    | undefined;
  const period = all && { from: latest(all.from, range.from ?? all.from), to: earliest(all.to, range.to ?? all.to) };
  const textOf =
    (names: readonly string[]) =>
    (row: ServingRow): string =>
      JSON.stringify(names.map((name) => row[name]));
  const keyOf = textOf([...to.partitionKey, ...to.clusteringKey]);
  const contentOf = textOf(Object.keys(to.columns));
  for (const hour of period ? dayChunks(period, DAYS_AT_ONCE) : []) {
    const columns = selectList(mapValues(to.columns, (_, name) => RENAMED[name] ?? name));
    const wanted = await engine.query<ServingRow>(`SELECT ${columns} FROM ${await engine.scan(table, { hour })}`);
    const read = await mapConcurrently(
      partitions.filter(({ day }) => isIn(day as Date, hour)),
      (partition) => keyspace.select(to, partition),
    );
    const stored = new Map(read.flat().map((row) => [keyOf(row), row]));
    const outdated = wanted.filter((row) => {
      const held = stored.get(keyOf(row));
      stored.delete(keyOf(row));
      if (held && contentOf(held) === contentOf(row)) return false;
      found[held ? 'different_count' : 'missing_count']++;
      return true;
    });
    found.input_count += wanted.length;
    found.extra_count += stored.size;
    if (repair) await Promise.all([keyspace.upsert(to, outdated), keyspace.delete(to, [...stored.values()])]);
  }
  return found;
}
