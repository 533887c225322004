// Which feature set a run has. This is the one way into `legacy/`.
import type { Config } from '../../../config/schema.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { UsageError } from '../../../support/errors.ts';
import { masterFeatures } from '../../../tables/features.ts';
import { modelRegistry } from '../../../tables/models.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { TableJobDeclaration } from '../../framework/table-job/declaration.ts';
import { defineTableJob, type TableJob } from '../../framework/table-job/define.ts';
import { currentSet, type FeatureSchema, type FeatureSet, schemaHash, withFeatures } from './feature-set.ts';
import { coreSet, V2_ASSERTIONS, v2Set } from './legacy/feature-sets.ts';
import { outlookDeclarations } from './legacy/outlooks.ts';

export const featureSets: readonly FeatureSet[] = [currentSet, v2Set, coreSet];

export interface ChosenFeatures extends FeatureSet {
  readonly version: string;
  readonly schemaHash: string;
}

/** A config that names none keeps `pm25_v2`, as its tables and models may be from before `pm25_v3`. */
export function chosenFeatures({ features: { set, version } }: Config): ChosenFeatures {
  const named = featureSets.find(({ name }) => name === (set ?? version));
  if (set && !named) {
    const known = featureSets.map(({ name }) => name).join(', ');
    throw new UsageError(`There is no feature set "${set}"; choose one of ${known}.`);
  }
  if (set && version !== set && featureSets.some(({ name }) => name === version)) {
    throw new UsageError(`Feature version ${version} is the name of another set than ${set}; give both the same name.`);
  }
  const chosen = named ?? v2Set;
  return { ...chosen, version: version ?? chosen.name, schemaHash: schemaHash(chosen) };
}

/** All sets share the master table, so it has the columns of `pm25_v2` for as long as a model of an older set is in use. */
export async function masterSchema({ config, warehouse }: Context): Promise<FeatureSchema> {
  const { schema } = chosenFeatures(config);
  if (schema !== currentSet.schema) return schema;
  const location_id = config.locations.map(({ id }) => id);
  const inUse = await warehouse.read(modelRegistry, { location_id, status: ['production', 'staging'] });
  return inUse.some(({ feature_set_name }) => feature_set_name !== currentSet.name) ? v2Set.schema : schema;
}

/** For a job that copies the chosen set from the master table into `output`, and has `assertions` of its own. */
export function copyingFromMaster(
  output: TableDefinition,
  assertions: Readonly<Record<string, string>>,
): Pick<TableJobDeclaration, 'inputs' | 'output' | 'assertions' | 'isProjection' | 'adapt'> {
  return {
    inputs: { master: { table: masterFeatures } },
    output,
    assertions,
    isProjection: true,
    async adapt({ config }) {
      const { name, schema } = chosenFeatures(config);
      return {
        inputs: { master: { table: withFeatures(masterFeatures, schema) } },
        output: withFeatures(output, schema),
        assertions: { ...assertions, ...(name === v2Set.name && V2_ASSERTIONS) },
      };
    },
  };
}

/** They fill the tables that only an older schema joins, and run only under that. */
export const outlookJobs: readonly TableJob[] = outlookDeclarations.map((declaration) =>
  defineTableJob({
    ...declaration,
    isNeeded: async (context) => Object.values((await masterSchema(context)).joined).includes(declaration.output),
  }),
);
