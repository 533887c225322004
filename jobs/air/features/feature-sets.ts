// Which feature set a run has. This is the one way into `legacy/`.
import type { Config } from '../../../config/schema.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { AisError, UsageError } from '../../../support/errors.ts';
import { masterFeatures } from '../../../tables/features.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { TableJobDeclaration } from '../../framework/table-job/declaration.ts';
import { defineTableJob, type TableJob } from '../../framework/table-job/define.ts';
import { currentSet, type FeatureSchema, type FeatureSet, schemaHash, withFeatures } from './feature-set.ts';
import { coreSet, v2Set } from './legacy/feature-sets.ts';
import { outlookDeclarations } from './legacy/outlooks.ts';

export const featureSets: readonly FeatureSet[] = [currentSet, v2Set, coreSet];

export interface ChosenFeatures extends FeatureSet {
  readonly version: string;
  readonly schemaHash: string;
}

/** A config that names none is from before `pm25_v3`, or may be. */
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

/** All sets share the master table, so one that has the columns of `pm25_v2` goes on filling them. */
export async function masterSchema({ config, warehouse }: Context): Promise<FeatureSchema> {
  const { schema } = chosenFeatures(config);
  const stored = new Set((await warehouse.load(masterFeatures))?.fields.map(({ name }) => name));
  return v2Set.features.every((name) => stored.has(name)) ? v2Set.schema : schema;
}

/** For a job that copies the chosen set from the master table into `output`. */
export async function copyingFromMaster(
  { config, warehouse }: Context,
  output: TableDefinition,
): Promise<Pick<TableJobDeclaration, 'inputs' | 'output'>> {
  const { name, features, schema } = chosenFeatures(config);
  const master = await warehouse.load(masterFeatures);
  const stored = new Set(master?.fields.map((field) => field.name));
  if (master?.hasRows && features.some((feature) => !stored.has(feature) && !(feature in currentSet.schema.columns))) {
    throw new AisError(`The master features lack those of ${name}; run "ais build --feature-version ${name}" first.`);
  }
  // An empty table is evolved before it is read.
  const input = master?.hasRows ? masterFeatures : withFeatures(masterFeatures, schema);
  return { inputs: { master: { table: input } }, output: withFeatures(output, schema) };
}

/** They fill the tables that only an older schema joins, and run only under that. */
export const outlookJobs: readonly TableJob[] = outlookDeclarations.map((declaration) =>
  defineTableJob({
    ...declaration,
    isNeeded: async (context) => Object.values((await masterSchema(context)).joined).includes(declaration.output),
  }),
);
