import type { Job } from './job.ts';

/** The jobs among `jobs` that write a table which `job` reads. */
export function upstreamOf<J extends Job>(job: Job, jobs: readonly J[]): J[] {
  return jobs.filter((other) => other !== job && other.writes.some((table) => job.reads.includes(table)));
}

/** The wanted jobs and all that they depend on, each after those it reads from. */
export function inRunOrder<J extends Job>(jobs: readonly J[], wanted: readonly J[] = jobs): J[] {
  const ordered = new Set<J>();
  const visit = (job: J, path: readonly J[]): void => {
    if (path.includes(job)) throw new Error(`Jobs depend on each other: ${path.map(({ name }) => name).join(', ')}`);
    if (ordered.has(job)) return;
    for (const upstream of upstreamOf(job, jobs)) visit(upstream, [...path, job]);
    ordered.add(job);
  };
  for (const job of wanted) visit(job, []);
  return [...ordered];
}
