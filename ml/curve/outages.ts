import type { Matrix } from '../matrix.ts';
import type { CurveInputs } from './ensemble.ts';

/** Some base inputs and some inputs of the leads, by number. */
export interface InputGroup {
  readonly base: readonly number[];
  readonly ofLeads: readonly number[];
}

interface Outage extends InputGroup {
  /** For each row. @default all */
  readonly isOut?: readonly boolean[];
}

/** The inputs as they would be without the sources of these groups. */
export function withoutGroups(inputs: CurveInputs, outages: readonly Outage[]): CurveInputs {
  const blanked = (matrix: Matrix, kind: keyof InputGroup, rows?: Uint32Array): Matrix =>
    matrix.map((values, input) => {
      const outage = outages.find((each) => each[kind].includes(input));
      if (!outage) return values;
      const { isOut } = outage;
      return values.map((value, index) => (!isOut || isOut[rows ? rows[index]! : index] ? Number.NaN : value));
    });
  return {
    base: blanked(inputs.base, 'base'),
    ofLeads: (pairs) => blanked(inputs.ofLeads(pairs), 'ofLeads', pairs.rows),
  };
}
