// The registry's transitions, as pure functions from its rows to the rows that change.
import type { Row, TableDefinition } from '../../../lakehouse/table-definition.ts';
import { AisError } from '../../../support/errors.ts';
import type { registryColumns } from '../../../tables/models.ts';
import type { ModelReference } from './artifacts.ts';

type RegistryColumns = Row<TableDefinition<typeof registryColumns>>;

/** What the rows of every registry have. */
export interface RegistryEntry extends ModelReference, Omit<RegistryColumns, keyof ModelReference> {
  readonly model_run_id: string;
  readonly feature_schema_hash: string;
}

/** A trained model, as far as its registry describes it. */
export type ModelOf<E extends RegistryEntry> = Omit<E, keyof RegistryColumns> & ModelReference;

export const STATUSES = ['production', 'staging', 'archived'] as const;
export type Status = (typeof STATUSES)[number];

/** What is recorded of a promotion or a rollback. */
export interface Audit {
  readonly by: string;
  readonly at: Date;
  readonly forced: boolean;
}

/** A registry's rows. Each slot, such as a forecast's horizon, has at most one model in production and one in staging. */
export class RegistryState<E extends RegistryEntry> {
  readonly entries: readonly E[];
  private readonly slotOf: (model: ModelOf<E>) => string;

  constructor(entries: readonly E[], slotOf: (model: ModelOf<E>) => string) {
    this.entries = entries;
    this.slotOf = slotOf;
  }

  /** The entry of a version in the model's slot. */
  find(model: ModelOf<E>, version: string | null = model.model_version): E | undefined {
    return this.inSlotOf(model).find((entry) => entry.model_version === version);
  }

  /** The rows once these have changed. */
  after(changed: readonly E[]): E[] {
    const changes = new RegistryState(changed, this.slotOf);
    return [...changed, ...this.entries.filter((entry) => !changes.find(entry))];
  }

  /** Gives a model a status, and archives the model that had it. */
  promote(model: ModelOf<E>, status: Status, audit: Audit): E[] {
    const known = this.find(model);
    if (known?.status === status) return [];
    if (known?.status === 'production') {
      throw new AisError(
        `${model.model_version} is the ${this.slotOf(model)} production model, and none would be left; promote another or run "ais rollback".`,
      );
    }
    const replaced = status === 'archived' ? undefined : this.inSlotOf(model).find((entry) => entry.status === status);
    const columns: RegistryColumns = {
      ...auditColumns(audit, 'promote'),
      status,
      artifact_sha256: model.artifact_sha256,
      created_at: known?.created_at ?? audit.at,
      effective_from: status === 'production' ? audit.at : (known?.effective_from ?? null),
      effective_to: status === 'production' ? null : (known?.effective_to ?? null),
      previous_model_version: replaced?.model_version ?? null,
    };
    const entry = { ...model, ...columns } as E;
    return replaced ? [entry, archived(replaced, audit)] : [entry];
  }

  /** Undoes the last promotion among the chosen entries. After a rollback there is nothing more to undo. */
  rollBack(audit: Audit, isChosen: (entry: E) => boolean = () => true): E[] {
    const entries = this.entries.filter(isChosen);
    const production = entries.filter(({ status }) => status === 'production');
    if (production.length === 0)
      throw new AisError('There is no production model to roll back; run "ais promote --latest" first.');
    // Those that were rolled back count too, so that a slot which went back alone leaves the others to follow.
    const promotedAt = (entry: E): number => (entry.promotion_action === 'promote' ? Number(entry.effective_from) : 0);
    const last = Math.max(...entries.map(promotedAt));
    return production
      .filter((entry) => entry.promotion_action === 'promote' && promotedAt(entry) === last)
      .flatMap((current) => {
        const previous = this.find(current, current.previous_model_version);
        if (!previous) {
          throw new AisError(
            `${current.model_version} is the first ${this.slotOf(current)} production model, so there is none to go back to; train and promote another.`,
          );
        }
        const restored = { status: 'production', effective_from: audit.at, effective_to: null };
        return [{ ...previous, ...auditColumns(audit, 'rollback'), ...restored }, archived(current, audit)];
      });
  }

  private inSlotOf(model: ModelOf<E>): E[] {
    return this.entries.filter((entry) => this.slotOf(entry) === this.slotOf(model));
  }
}

function auditColumns(
  { by, at, forced }: Audit,
  action: string,
): Pick<RegistryColumns, 'promoted_by' | 'promoted_at' | 'forced' | 'promotion_action'> {
  return { promoted_by: by, promoted_at: at, forced, promotion_action: action };
}

function archived<E extends RegistryEntry>(entry: E, { at }: Audit): E {
  return { ...entry, status: 'archived', effective_to: entry.status === 'production' ? at : entry.effective_to };
}
