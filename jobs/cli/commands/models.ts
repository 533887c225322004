import { textTable } from '../../../support/text.ts';
import { isoSeconds } from '../../../support/time.ts';
import { modelRegistry, modelRuns } from '../../../tables/models.ts';
import { chosenLocations, locationFlags } from '../../framework/contract/common-flags.ts';
import { choice, withDefault } from '../../framework/contract/flag.ts';
import { defineCommand } from '../../framework/contract/job.ts';

export const modelsCommand = defineCommand({
  name: 'models',
  summary: 'list the model runs, newest first, and which are in production',
  flags: { ...locationFlags, format: withDefault(choice(['table', 'json'], 'how to print them'), 'table') },
  async run({ config, warehouse, print }, flags) {
    const filter = { location_id: chosenLocations(config, flags).map(({ id }) => id) };
    const [runs, entries] = await Promise.all([
      warehouse.read(modelRuns, filter),
      warehouse.read(modelRegistry, filter),
    ]);
    const models = runs
      .sort((a, b) => Number(b.created_at) - Number(a.created_at) || a.horizon_hour - b.horizon_hour)
      .map((run) => {
        const entry = entries.find(
          (each) => each.model_version === run.model_version && each.horizon_hour === run.horizon_hour,
        );
        return {
          ...run,
          status: entry?.status ?? null,
          promoted_by: entry?.promoted_by ?? null,
          forced: entry?.forced ?? false,
        };
      });
    const rows = models.map((model) => [
      model.model_run_id,
      `${model.horizon_hour} h`,
      `${model.status ?? ''}${model.forced ? ' (forced)' : ''}`,
      ...[model.mae, model.persistence_mae, model.trailing_mean_mae].map((error) => error.toFixed(2)),
      model.feature_version,
      model.model_type,
      model.data_kind,
      isoSeconds(model.created_at),
    ]);
    const header = [
      'run',
      'horizon',
      'status',
      'test MAE',
      'persistence',
      '24 h mean',
      'features',
      'type',
      'data',
      'trained',
    ];
    print(flags.format === 'json' ? JSON.stringify(models) : textTable(header, rows));
  },
});
