import { resolve } from 'node:path';
import type { Dataset, Group } from 'h5wasm/node';
import { messageOf } from '../../../../support/errors.ts';
import { corruptFile } from '../../../framework/files/bad-file.ts';
import type { Attribute, NetCdf } from './netcdf.ts';

/** The library's errors are a stack of its own, whose last line has the cause. */
function guarded<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw corruptFile([...messageOf(error).matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? messageOf(error).slice(0, 100));
  }
}

function attributeOf(owner: Group | Dataset, name: string): Attribute {
  const value = guarded(() => owner.attrs[name]?.value);
  const single = typeof value === 'object' && value ? (value as ArrayLike<unknown>)[0] : value;
  if (single == null) return undefined;
  return typeof single === 'string' ? single : Number(single);
}

export async function openHdf5(path: string): Promise<NetCdf> {
  const { default: h5wasm } = await import('h5wasm/node');
  // Otherwise it prints its errors and returns nothing.
  (await h5wasm.ready).activate_throwing_error_handler();
  const file = guarded(() => new h5wasm.File(resolve(path), 'r'));
  return {
    attribute: (name) => attributeOf(file, name),
    close: () => void file.close(),
    variable(wanted) {
      const found = guarded(() =>
        wanted
          .split('/')
          .reduce<unknown>(
            (group, name) => group instanceof h5wasm.Group && group.keys().includes(name) && group.get(name),
            file,
          ),
      );
      if (!(found instanceof h5wasm.Dataset)) return undefined;
      const { shape, chunks } = guarded(() => found.metadata);
      const raw = (first: number, count: number): ArrayLike<number> => {
        const values =
          count === 0 ? [] : guarded(() => (shape?.length ? found.slice([[first, first + count]]) : found.value));
        return (typeof values === 'object' && values ? values : [values]) as ArrayLike<number>;
      };
      return { shape: shape ?? [], chunkSteps: chunks?.[0] ?? 1, raw, attribute: (name) => attributeOf(found, name) };
    },
  };
}
