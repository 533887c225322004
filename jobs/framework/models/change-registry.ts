import type { Filter } from '../../../lakehouse/filter.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { readTable } from '../../../lakehouse/warehouse.ts';
import { type NewRow, writeRows } from '../../../lakehouse/write-rows.ts';
import { AisError } from '../../../support/errors.ts';
import type { LogFields } from '../../../support/log.ts';
import type { Context } from '../contract/context.ts';
import { logRunSummary } from '../contract/run-summary.ts';
import { type Audit, type ModelOf, type RegistryEntry, RegistryState } from './registry.ts';

/** The rows of a registry table that one decision is about. */
export interface Registry<E extends RegistryEntry> {
  /** Whose models they are, as it is printed. */
  readonly name: string;
  readonly table: TableDefinition;
  readonly filter: Filter;
  /** The name of the place that a model competes for. */
  slotOf(model: ModelOf<E>): string;
  logFields(entry: E): LogFields;
  load(context: Context, model: E): Promise<unknown>;
  /** Throws when the production models among the rows `after` a change could not serve. No flag overrides it. */
  checkServable(context: Context, before: readonly E[], after: readonly E[]): Promise<void>;
}

export function refuseUnlessForced({ log }: Context, name: string, failures: readonly string[], force: boolean): void {
  if (failures.length > 0 && !force)
    throw new AisError(`${name} was not promoted: ${failures.join(', and ')}; use --force to promote it anyway.`);
  for (const failure of failures) log.warn('gate_overridden', `Promoting by force, although ${failure}.`);
}

/** Decides and commits all slots at once. If another writer commits first, it decides again on the new rows. */
export async function changeRegistry<E extends RegistryEntry>(
  context: Context,
  registry: Registry<E>,
  flags: { readonly promotedBy: string | undefined; readonly dryRun: boolean },
  action: 'promote' | 'rollback',
  decide: (state: RegistryState<E>, audit: Audit) => Promise<E[]>,
): Promise<void> {
  const { warehouse, log, print, env } = context;
  const { dryRun } = flags;
  const by = flags.promotedBy ?? env.USER ?? env.USERNAME ?? 'ais';
  let state = new RegistryState<E>([], registry.slotOf);
  let changed: E[] = [];
  const change = async (table: Table | undefined): Promise<NewRow<TableDefinition>[]> => {
    const rows: object[] = table ? await readTable(table, registry.table, registry.filter) : [];
    state = new RegistryState(rows as E[], registry.slotOf);
    changed = await decide(state, { by, at: new Date(), forced: false });
    // An entry for a model that cannot be loaded would stop whatever uses it.
    for (const entry of changed) if (entry.status !== 'archived') await registry.load(context, entry);
    if (changed.length > 0) await registry.checkServable(context, state.entries, state.after(changed));
    return changed as object[] as NewRow<TableDefinition>[];
  };
  if (dryRun) await change(await warehouse.load(registry.table));
  else await writeRows<TableDefinition>({ warehouse, engine: await context.embedded() }, registry.table, change);

  const common = { promotion_action: action, promoted_by: by };
  for (const entry of changed) {
    const { model_run_id, model_version, forced, status: new_status } = entry;
    const old_status = state.find(entry)?.status ?? null;
    logRunSummary(log, {
      event: 'registry_changed',
      message: `${registry.slotOf(entry)} model ${model_version}: ${old_status ?? 'new'} -> ${new_status}`,
      dryRun,
      fields: { model_run_id, model_version, ...registry.logFields(entry), old_status, new_status, forced, ...common },
    });
  }
  if (changed.length === 0) {
    const reason =
      action === 'promote' ? 'the run already has that status' : 'the last promotion is already rolled back';
    logRunSummary(log, { event: 'registry_unchanged', message: `Nothing to do: ${reason}`, dryRun, fields: common });
  }
  const lines = state
    .after(changed)
    .filter(({ status }) => status === 'production')
    .map(
      (entry) =>
        `${registry.name} ${registry.slotOf(entry)}: production ${dryRun ? 'would be' : 'is'} ${entry.model_version}`,
    );
  for (const line of lines.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))) print(line);
}
