// The registry's transitions, as pure functions from one location's rows to the rows that change.
import type { Row, TableDefinition } from '../../../lakehouse/table-definition.ts';
import { AisError } from '../../../support/errors.ts';
import type { modelColumns, modelRegistry, modelRuns, pointerColumns } from '../../../tables/models.ts';

export type Entry = Row<typeof modelRegistry>;
export type Run = Row<typeof modelRuns>;
type Model = Row<TableDefinition<typeof modelColumns>> & { artifact_sha256: string };
/** What the rows of every registry have. */
export type Pointer = Model & Row<TableDefinition<typeof pointerColumns>>;

export const STATUSES = ['production', 'staging', 'archived'] as const;
export type Status = (typeof STATUSES)[number];

export interface Act {
  readonly by: string;
  readonly at: Date;
  readonly forced: boolean;
}

export function holderOf<P extends Pointer>(entries: readonly P[], horizon: number, status: string): P | undefined {
  return entries.find((entry) => entry.horizon_hour === horizon && entry.status === status);
}

export function entryOf(
  entries: readonly Pointer[],
  model: Pick<Pointer, 'horizon_hour'>,
  version: string | null,
): Pointer | undefined {
  return entries.find((entry) => entry.horizon_hour === model.horizon_hour && entry.model_version === version);
}

/** Gives a run's model a status, and archives the model that had it. */
export function promotion(entries: readonly Pointer[], run: Model, status: Status, act: Act): Pointer[] {
  const known = entryOf(entries, run, run.model_version);
  if (known?.status === status) return [];
  if (known?.status === 'production') {
    throw new AisError(
      `${run.model_version} is the ${run.horizon_hour} h production model, and none would be left; promote another or run "ais rollback".`,
    );
  }
  const holder = status === 'archived' ? undefined : holderOf(entries, run.horizon_hour, status);
  const entry: Pointer = {
    ...run,
    ...stamped(act, 'promote'),
    status,
    created_at: known?.created_at ?? act.at,
    effective_from: status === 'production' ? act.at : (known?.effective_from ?? null),
    effective_to: status === 'production' ? null : (known?.effective_to ?? null),
    previous_model_version: holder?.model_version ?? null,
  };
  return holder ? [entry, archived(holder, act)] : [entry];
}

/** Undoes the last promotion among `entries`. After a rollback there is nothing more to undo. */
export function rollback(entries: readonly Pointer[], act: Act): Pointer[] {
  const production = entries.filter(({ status }) => status === 'production');
  if (production.length === 0)
    throw new AisError('There is no production model to roll back; run "ais promote --latest" first.');
  // Those that were rolled back count too, so that a horizon which went back alone leaves the others to follow.
  const promotedAt = (entry: Pointer): number =>
    entry.promotion_action === 'promote' ? Number(entry.effective_from) : 0;
  const last = Math.max(...entries.map(promotedAt));
  return production
    .filter((entry) => entry.promotion_action === 'promote' && promotedAt(entry) === last)
    .flatMap((current) => {
      const previous = entryOf(entries, current, current.previous_model_version);
      if (!previous) {
        throw new AisError(
          `${current.model_version} is the first ${current.horizon_hour} h production model, so there is none to go back to; train and promote another.`,
        );
      }
      const restored = { status: 'production', effective_from: act.at, effective_to: null };
      return [{ ...previous, ...stamped(act, 'rollback'), ...restored }, archived(current, act)];
    });
}

function stamped(
  { by, at, forced }: Act,
  action: string,
): Pick<Pointer, 'promoted_by' | 'promoted_at' | 'forced' | 'promotion_action'> {
  return { promoted_by: by, promoted_at: at, forced, promotion_action: action };
}

function archived(entry: Pointer, { at }: Act): Pointer {
  return { ...entry, status: 'archived', effective_to: entry.status === 'production' ? at : entry.effective_to };
}
