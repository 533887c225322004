import type { LinearModel, Term } from '../linear.ts';
import type { Graph } from './graph.ts';

export function linearOp(graph: Graph, { base, terms }: LinearModel, doubleInputs: string): string {
  // The product needs a column, also when no input varied.
  const used = terms.length > 0 ? terms : [{ input: 0, center: 0, low: 0, high: 0, weight: 0 }];
  const each = (field: keyof Term, dims = [used.length]): string =>
    graph.constant(
      used.map((term) => term[field]),
      dims,
    );
  const values = graph.columns(
    doubleInputs,
    used.map(({ input }) => input),
  );
  const filled = graph.op('Where', [graph.op('IsNaN', [values]), each('center'), values]);
  const held = graph.op('Min', [graph.op('Max', [filled, each('low')]), each('high')]);
  const sum = graph.op('MatMul', [graph.op('Sub', [held, each('center')]), each('weight', [used.length, 1])]);
  return graph.op('Add', [sum, graph.constant(base)]);
}
