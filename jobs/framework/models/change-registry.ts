import type { Filter } from '../../../lakehouse/filter.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import type { Row, TableDefinition } from '../../../lakehouse/table-definition.ts';
import { readTable } from '../../../lakehouse/warehouse.ts';
import { type NewRow, writeRows } from '../../../lakehouse/write-rows.ts';
import { AisError } from '../../../support/errors.ts';
import type { Context } from '../contract/context.ts';
import type { ModelReference } from './artifacts.ts';
import { type Act, entryOf, type Pointer } from './registry.ts';

/** The rows of a registry table that one decision is about. */
export interface Registry<T extends TableDefinition> {
  readonly table: T;
  readonly filter: Filter;
  load(context: Context, model: ModelReference): Promise<unknown>;
  /** Throws when the production models among the rows `after` a change could not serve. No flag overrides it. */
  checkServable(context: Context, before: readonly Pointer[], after: readonly Pointer[]): Promise<void>;
}

export function refuseUnlessForced(
  { log }: Context,
  name: string,
  objections: readonly string[],
  force: boolean,
): void {
  if (objections.length > 0 && !force)
    throw new AisError(`${name} was not promoted: ${objections.join(', and ')}; use --force to promote it anyway.`);
  for (const objection of objections) log.warn('gate_overridden', `Promoting by force, although ${objection}.`);
}

/** Decides and commits all horizons at once. If another writer commits first, it decides again on the new rows. */
export async function changeRegistry<T extends TableDefinition>(
  context: Context,
  registry: Registry<T>,
  flags: { readonly promotedBy: string | undefined; readonly dryRun: boolean },
  action: 'promote' | 'rollback',
  decide: (entries: readonly (Row<T> & Pointer)[], act: Act) => Promise<Pointer[]>,
): Promise<void> {
  const { warehouse, log, print, env } = context;
  const by = flags.promotedBy ?? env.USER ?? env.USERNAME ?? 'ais';
  let before: (Row<T> & Pointer)[] = [];
  let changed: Pointer[] = [];
  const withChanges = (): Pointer[] => [
    ...changed,
    ...before.filter((entry) => !entryOf(changed, entry, entry.model_version)),
  ];
  const change = async (table: Table | undefined): Promise<NewRow<TableDefinition>[]> => {
    before = (table ? await readTable(table, registry.table, registry.filter) : []) as typeof before;
    changed = await decide(before, { by, at: new Date(), forced: false });
    // A pointer to a model that cannot be loaded would stop whatever uses it.
    for (const entry of changed) if (entry.status !== 'archived') await registry.load(context, entry);
    if (changed.length > 0) await registry.checkServable(context, before, withChanges());
    return changed;
  };
  if (flags.dryRun) await change(await warehouse.load(registry.table));
  else await writeRows<TableDefinition>({ warehouse, engine: await context.embedded() }, registry.table, change);

  const common = { promotion_action: action, promoted_by: by, dry_run: flags.dryRun, status: 'success' };
  const ahead = ({ horizon_hour }: Pointer): string => (horizon_hour > 0 ? `${horizon_hour} h` : 'risk');
  for (const entry of changed) {
    const { model_run_id, model_version, horizon_hour, forced, status: new_status } = entry;
    const old_status = entryOf(before, entry, model_version)?.status ?? null;
    const fields = { model_run_id, model_version, horizon_hour, old_status, new_status, forced, ...common };
    log.info(
      'registry_changed',
      `${ahead(entry)} model ${model_version}: ${old_status ?? 'new'} -> ${new_status}`,
      fields,
    );
  }
  if (changed.length === 0) {
    const reason =
      action === 'promote' ? 'the run already has that status' : 'the last promotion is already rolled back';
    log.info('registry_unchanged', `Nothing to do: ${reason}`, common);
  }
  const production = withChanges()
    .filter(({ status }) => status === 'production')
    .sort((a, b) => a.horizon_hour - b.horizon_hour);
  for (const entry of production)
    print(
      `${entry.location_id} ${ahead(entry)}: production ${flags.dryRun ? 'would be' : 'is'} ${entry.model_version}`,
    );
}
