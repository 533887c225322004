import { type Branch, type Forest, isLeaf } from '../boosting/forest.ts';
import { DOUBLE, type Graph } from './graph.ts';

/** Adds a forest to the graph. Given doubles, the runtime adds the leaves in doubles, as the trainer does. */
export function forestOp(graph: Graph, { base, trees }: Forest, doubleInputs: string): string {
  // The operator needs a tree, also for a forest without any.
  const nodes = (trees.length > 0 ? trees : [[{ value: 0 }]]).flatMap((tree, treeId) =>
    tree.map((node, nodeId) => ({ treeId, nodeId, node })),
  );
  const leaves = nodes.flatMap(({ node, ...ids }) => (isLeaf(node) ? { ...ids, value: node.value } : []));
  const ofBranches = (read: (branch: Branch) => number): number[] =>
    nodes.map(({ node }) => (isLeaf(node) ? 0 : read(node)));
  const sum = graph.op('TreeEnsembleRegressor', [doubleInputs], {
    n_targets: { int: 1 },
    aggregate_function: { string: 'SUM' },
    base_values: { floats: [base] },
    nodes_treeids: { ints: nodes.map(({ treeId }) => treeId) },
    nodes_nodeids: { ints: nodes.map(({ nodeId }) => nodeId) },
    nodes_modes: { strings: nodes.map(({ node }) => (isLeaf(node) ? 'LEAF' : 'BRANCH_LEQ')) },
    nodes_featureids: { ints: ofBranches(({ input }) => input) },
    nodes_values: { floats: ofBranches(({ threshold }) => threshold) },
    nodes_truenodeids: { ints: ofBranches(({ left }) => left) },
    nodes_falsenodeids: { ints: ofBranches(({ right }) => right) },
    nodes_missing_value_tracks_true: { ints: ofBranches(({ missingGoesLeft }) => Number(missingGoesLeft)) },
    target_treeids: { ints: leaves.map(({ treeId }) => treeId) },
    target_nodeids: { ints: leaves.map(({ nodeId }) => nodeId) },
    target_ids: { ints: leaves.map(() => 0) },
    target_weights: { floats: leaves.map(({ value }) => value) },
  });
  return graph.cast(sum, DOUBLE);
}
