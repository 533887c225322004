// A model of a positive series at every lead: the mean of networks that give all leads at once, and of forests that take
// the lead as an input. Both learn what is left of `ln(value + logOffset)` once the level and its persistence are taken off.
import type { Forest } from '../boosting/forest.ts';
import { type Matrix, pickRows } from '../matrix.ts';
import { networkOp, type ScaledNetwork } from '../network/network.ts';
import { forestOp } from '../onnx/forest.ts';
import { FLOAT, Graph, INPUT, INT64 } from '../onnx/graph.ts';
import type { Predictor } from '../onnx/run.ts';

/** The first two inputs of a row, which are never missing: the recent mean on the log scale, and the latest value less that. */
export const LEVEL = 0;
export const LATEST = 1;

const LEAD_INPUT = 'lead_features';
const PAIRS_AT_ONCE = 40_000;

/** Rows, each with a lead that counts from 1. The rows never fall. */
export interface Pairs {
  readonly rows: Uint32Array;
  readonly leads: Uint32Array;
}

/** What is known at each base time. */
export interface CurveInputs {
  readonly base: Matrix;
  /** What is known about the time that each pair is for. */
  ofLeads(pairs: Pairs): Matrix;
}

/** The scale that the members learn on. The arrays have an item for each lead. */
export interface Link {
  readonly logOffset: number;
  readonly persistence: readonly number[];
  readonly deviations: readonly number[];
}

export const MEMBER_KINDS = ['network', 'forest'] as const;
export type MemberKind = (typeof MEMBER_KINDS)[number];

/** What one fold trains. */
export interface Members {
  readonly network: ScaledNetwork;
  readonly forest: Forest;
}

export interface Ensemble {
  readonly link: Link;
  readonly folds: readonly Members[];
  /** The base inputs that the forests take, before those of the lead. */
  readonly forestInputs: readonly number[];
  /** Of each kind's mean, for each lead. A kind without any is left out. */
  readonly weights: Partial<Record<MemberKind, readonly number[]>>;
}

export function everyPair(rows: ArrayLike<number>, leads: readonly number[]): Pairs {
  const length = rows.length * leads.length;
  const pairs = { rows: new Uint32Array(length), leads: new Uint32Array(length) };
  for (let pair = 0; pair < length; pair++) {
    pairs.rows[pair] = rows[Math.floor(pair / leads.length)]!;
    pairs.leads[pair] = leads[pair % leads.length]!;
  }
  return pairs;
}

/**
 * `features` has a row for each base time. `lead_features` has one for each result: the number of its row in `features`,
 * its lead less one, and its inputs.
 */
export function ensembleToOnnx(ensemble: Ensemble, baseCount: number, leadInputCount: number): Uint8Array {
  const { link, weights } = ensemble;
  const graph = new Graph();
  const op = (name: string, ...inputs: string[]): string => graph.op(name, inputs);
  const place = graph.cast(graph.columns(LEAD_INPUT, [0, 1]), INT64);
  const ofRow = (columns: readonly number[]): string =>
    op('GatherND', graph.columns(INPUT, columns), graph.columns(place, [0]));
  const ofLead = (values: readonly number[]): string =>
    op('GatherND', graph.floats(values, [values.length, 1]), graph.columns(place, [1]));

  const leadInputs = graph.columns(
    LEAD_INPUT,
    Array.from({ length: leadInputCount }, (_, input) => input + 2),
  );
  const ofPairs = graph.op('Concat', [ofRow(ensemble.forestInputs), leadInputs], { axis: { int: 1 } });
  const outputOf: Record<MemberKind, (members: Members) => string> = {
    network: ({ network }) =>
      graph.op('Flatten', [op('GatherND', networkOp(graph, network, INPUT), place)], { axis: { int: 1 } }),
    forest: ({ forest }) => graph.cast(forestOp(graph, forest, ofPairs), FLOAT),
  };
  const parts = MEMBER_KINDS.flatMap((kind) => {
    const inLogs = weights[kind]?.map((weight, lead) => weight * link.deviations[lead]!);
    return inLogs ? op('Mul', op('Mean', ...ensemble.folds.map(outputOf[kind])), ofLead(inLogs)) : [];
  });
  const logarithm = op('Sum', ofRow([LEVEL]), op('Mul', ofRow([LATEST]), ofLead(link.persistence)), ...parts);
  const value = op('Sub', op('Exp', logarithm), graph.floats(link.logOffset));
  return graph.encode(baseCount, value, { [LEAD_INPUT]: ['results', leadInputCount + 2] });
}

/** The value for each pair, which may be a little under 0, from an ensemble's ONNX form. The pairs' inputs may be `known` already. */
export async function predictPairs(
  predict: Predictor,
  inputs: CurveInputs,
  pairs: Pairs,
  known?: Matrix,
): Promise<Float64Array> {
  const values = new Float64Array(pairs.rows.length);
  for (let first = 0; first < values.length; first += PAIRS_AT_ONCE) {
    const rows = pairs.rows.subarray(first, first + PAIRS_AT_ONCE);
    const leads = pairs.leads.subarray(first, first + PAIRS_AT_ONCE);
    const distinct: number[] = [];
    const places = new Float32Array(
      rows.map((row, pair) => (row === rows[pair - 1] ? distinct.length : distinct.push(row)) - 1),
    );
    const own =
      known?.map((column) => column.subarray(first, first + PAIRS_AT_ONCE)) ?? inputs.ofLeads({ rows, leads });
    const ofLeads = [places, new Float32Array(leads.map((lead) => lead - 1)), ...own];
    values.set(await predict(pickRows(inputs.base, distinct), ofLeads), first);
  }
  return values;
}
