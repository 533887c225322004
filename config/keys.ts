import { z } from 'zod';
import { once } from '../support/collections.ts';
import { configSchema } from './schema.ts';

export interface ConfigKey {
  /** Dotted, as in `api.port`. */
  readonly path: string;
  /** Zod's name for the type of the value. */
  readonly type: string;
  readonly description: string | undefined;
  readonly default: unknown;
}

/** Every key of the config that holds a value rather than a section. */
export const configKeys: () => readonly ConfigKey[] = once(() => keysOf(configSchema));

export function keysOf(schema: z.ZodObject, prefix = ''): ConfigKey[] {
  return Object.entries<z.ZodType>(schema.shape).flatMap(([name, field]) => {
    const inner = unwrap(field);
    if (inner instanceof z.ZodObject && !field.description) return keysOf(inner, `${prefix}${name}.`);
    const fallback = field.safeParse(undefined).data;
    return { path: prefix + name, type: inner.def.type, description: field.description, default: fallback };
  });
}

function unwrap(field: z.ZodType): z.ZodType {
  const wraps = field instanceof z.ZodOptional || field instanceof z.ZodDefault || field instanceof z.ZodPrefault;
  return wraps ? unwrap(field.unwrap() as z.ZodType) : field;
}

export function valueAt(config: object, path: string): unknown {
  return path
    .split('.')
    .reduce<unknown>((section, key) => (section as Record<string, unknown> | undefined)?.[key], config);
}
