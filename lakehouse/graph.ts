// Graph algorithms as SQL, on any engine. `edges` is a relation of `src` and `dst`: undirected, each pair once, no loops.
import type { Engine, Staged } from './engines/engine.ts';
import { literal } from './sql.ts';

const DAMPING = 0.85;
/** With Chebyshev's weights each round leaves 0.56 of the error, where plain rounds leave 0.85. This gives 1e-7. */
const PAGERANK_ROUNDS = 28;

const bothWays = (edges: string): string =>
  `(SELECT src, dst FROM ${edges} AS edges UNION ALL SELECT dst, src FROM ${edges} AS edges)`;
export const degreesOf = (edges: string): string =>
  `(SELECT src AS id, count(*) AS degree FROM ${bothWays(edges)} AS ends GROUP BY src)`;

/** Each vertex's neighbours, and itself, so that a round reads the last one's result only once. */
async function withLinks(engine: Engine, edges: string, use: (links: string) => Promise<Staged>): Promise<Staged> {
  const links = `
    SELECT src, dst, degree FROM ${bothWays(edges)} AS ends JOIN ${degreesOf(edges)} AS degrees ON id = src
    UNION ALL SELECT id, id, degree FROM ${degreesOf(edges)} AS degrees`;
  return engine.stage(links, use);
}

async function replace(engine: Engine, old: Staged, sql: string): Promise<Staged> {
  return engine.materialize(sql).finally(old.release);
}

/** `id` and `component`, which is the least id that it is connected to. */
export function connectedComponents(engine: Engine, edges: string): Promise<Staged> {
  return withLinks(engine, edges, async (links) => {
    let labels = await engine.materialize(`SELECT dst AS id, min(src) AS component FROM ${links} GROUP BY dst`);
    for (let changed = 1; changed > 0; ) {
      // Each label's own vertex learns the least label next to any that bears it, and passes it on. Long chains then halve.
      labels = await replace(
        engine,
        labels,
        `WITH near AS (
          SELECT dst AS id, min(component) AS least_near, max(CASE WHEN src = dst THEN component END) AS own
          FROM ${links} JOIN ${labels.relation} AS labels ON labels.id = src GROUP BY dst
        ), offers AS (
          SELECT id, min(offer) AS offer FROM (SELECT own AS id, least_near AS offer FROM near UNION ALL SELECT id, least_near FROM near) AS offered GROUP BY id
        )
        SELECT near.id, offer AS component, own FROM near JOIN offers ON offers.id = least_near`,
      );
      [{ changed = 0 } = {}] = await engine.query<{ changed: number }>(
        `SELECT count(*) AS changed FROM ${labels.relation} WHERE component <> own`,
      );
    }
    return labels;
  });
}

/** `id` and `rank`, whose mean is 1. Sums are of whole numbers, so that their order does not show. */
export function pageRank(engine: Engine, edges: string): Promise<Staged> {
  return withLinks(engine, edges, async (links) => {
    let ranks = await engine.materialize(
      `SELECT src AS id, 1e0 AS rank, 1e0 AS previous FROM ${links} WHERE src = dst`,
    );
    let weight = 1;
    for (let round = 1; round <= PAGERANK_ROUNDS; round++) {
      if (round > 1) weight = 1 / (1 - (DAMPING ** 2 * weight) / (round === 2 ? 2 : 4));
      const own = (column: string): string => `max(CASE WHEN src = dst THEN ${column} END)`;
      const received =
        'CAST(sum(CASE WHEN src <> dst THEN CAST(floor(rank / degree * 1e11) AS BIGINT) END) AS DOUBLE) / 1e11';
      ranks = await replace(
        engine,
        ranks,
        `SELECT dst AS id, ${own('rank')} AS previous,
          ${literal(weight)} * (${literal(1 - DAMPING)} + ${literal(DAMPING)} * ${received} - ${own('previous')}) + ${own('previous')} AS rank
        FROM ${links} JOIN ${ranks.relation} AS ranks ON id = src GROUP BY dst`,
      );
    }
    return ranks;
  });
}

/** `id` and `triangles`, for the vertices that have any. Edges point to the end with more, which keeps hubs cheap. */
export async function triangleCounts(engine: Engine, edges: string): Promise<Staged> {
  const upward = `
    SELECT src, dst FROM ${bothWays(edges)} AS ends JOIN ${degreesOf(edges)} AS low ON low.id = src JOIN ${degreesOf(edges)} AS high ON high.id = dst
    WHERE low.degree < high.degree OR (low.degree = high.degree AND src < dst)`;
  return engine.stage(upward, (up) =>
    engine.materialize(`
      SELECT CASE corner WHEN 0 THEN a WHEN 1 THEN b ELSE c END AS id, count(*) AS triangles FROM (
        SELECT one.src AS a, one.dst AS b, two.dst AS c
        FROM ${up} AS one JOIN ${up} AS two ON two.src = one.dst JOIN ${up} AS three ON three.src = one.src AND three.dst = two.dst
      ) AS found CROSS JOIN range(3) AS corners (corner) GROUP BY 1`),
  );
}
