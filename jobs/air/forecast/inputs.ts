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
    const encode = (toNumber: (value: Value) => number): Float32Array =>
      new Float32Array(values.map((value) => (value === null ? Number.NaN : toNumber(value))));
    return CATEGORIES[name]?.map((category) => encode((value) => Number(value === category))) ?? encode(Number);
  });
}
