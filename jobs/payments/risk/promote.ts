import { maxBy } from 'es-toolkit/array/maxBy';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { AisError } from '../../../support/errors.ts';
import { riskModelRegistry, riskModelRuns } from '../../../tables/payments-risk.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { changeRegistry, type Registry, refuseUnlessForced } from '../../framework/models/change-registry.ts';
import type { RegistryEntry } from '../../framework/models/registry.ts';
import type { riskPromoteFlags } from './flags.ts';
import { loadRiskModel, RISK_SCHEMA_HASH } from './model.ts';

const registry: Registry<Row<typeof riskModelRegistry>> = {
  name: 'payments',
  table: riskModelRegistry,
  filter: {},
  slotOf: () => 'risk',
  logFields: ({ horizon_hour }) => ({ horizon_hour }),
  load: loadRiskModel,
  checkServable: async (_context, _before, after) => checkCanScore(after),
};

function checkCanScore(after: readonly RegistryEntry[]): void {
  const production = after.find(({ status }) => status === 'production');
  if (!production || production.feature_schema_hash === RISK_SCHEMA_HASH) return;
  throw new AisError(
    `Nothing was changed, because ${production.model_version} was trained on other features and could not score; train and promote again.`,
  );
}

/** Of a run's two models it takes the one that did better in validation, so that the test period chooses nothing. */
export async function promoteRisk(context: Context, flags: FlagValues<typeof riskPromoteFlags>): Promise<void> {
  const runs = await context.warehouse.read(riskModelRuns);
  const id = flags.modelRunId ?? maxBy(runs, (run) => Number(run.created_at))?.model_run_id;
  const run = maxBy(
    runs.filter(({ model_run_id, model_version }) => id === model_run_id || id === model_version),
    (each) => each.validation_auc,
  );
  await changeRegistry(context, registry, flags, flags.rollback ? 'rollback' : 'promote', async (state, audit) => {
    if (flags.rollback) return state.rollBack(audit);
    if (!run)
      throw new AisError(
        `There is no risk model run${id ? ` ${id}` : ''}; run "ais payments-risk-train", which prints the run's id.`,
      );
    const loses =
      run.auc < run.baseline_auc
        ? [`its AUC is ${run.auc.toFixed(3)} and that of one rule is ${run.baseline_auc.toFixed(3)}`]
        : [];
    refuseUnlessForced(context, run.model_version, loses, flags.force);
    return state.promote(run, 'production', { ...audit, forced: flags.force });
  });
}
