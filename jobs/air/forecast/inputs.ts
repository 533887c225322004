// From feature values to a model's inputs. Training and serving both come through here.
import type { Value } from '../../../lakehouse/table-definition.ts';
import type { Matrix } from '../../../ml/matrix.ts';
import type { FeatureName } from '../../../tables/feature-columns.ts';
import { CATEGORIES } from '../features/feature-sets.ts';

export function inputNames(features: readonly FeatureName[]): string[] {
  return features.flatMap((name) => CATEGORIES[name]?.map((category) => `${name}=${category}`) ?? name);
}

export function encodeInputs(
  features: readonly FeatureName[],
  columnOf: (name: FeatureName) => readonly (Value | null)[],
): Matrix {
  return features.flatMap((name) => {
    const values = columnOf(name);
    const encode = (category?: string): Float32Array => {
      const column = new Float32Array(values.length).fill(Number.NaN);
      for (let row = 0; row < values.length; row++) {
        const value = values[row];
        if (value !== null) column[row] = Number(category === undefined ? value : value === category);
      }
      return column;
    };
    return CATEGORIES[name]?.map((category) => encode(category)) ?? encode();
  });
}
