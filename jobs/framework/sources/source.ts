import type { Config } from '../../../config/schema.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import type { Context } from '../contract/context.ts';

/** What every source declares, whether it gives hourly values or files. */
export interface Source {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** Its name in the `source` column. */
  readonly source: string;
  /** The table that shows how far it has come. */
  readonly table: TableDefinition;
  readonly alsoWrites?: readonly TableDefinition[];
  /** The variable that holds its key, or those of its login. Its pods get them from the Secret. @default none */
  readonly key?: string | readonly string[];
  /** It works without its key too. @default false */
  readonly keyIsOptional?: boolean;
  /** @default always */
  readonly enabled?: (config: Config) => boolean;
}

export function keysOf({ key = [] }: Source): readonly string[] {
  return typeof key === 'string' ? [key] : key;
}

/** Why the source cannot be fetched with this config and these variables; nothing when it can. */
export function whyUnusable(source: Source, { config, env }: Context): string | undefined {
  if (source.enabled?.(config) === false)
    return 'This source is turned off, or has no address; set it up in "sources".';
  const keys = keysOf(source);
  if (!source.keyIsOptional && keys.some((key) => !env[key]))
    return `This source needs a key; set ${keys.join(' and ')}.`;
  return undefined;
}
