// What this process may use. In a container that is less than the machine has, and Node 20 does not look at CPU quotas.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';

const CGROUP = '/sys/fs/cgroup';

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The CPU limit rounded up, or the machine's cores when those are fewer. Either version of cgroups may hold it. */
export function usableCores(cgroup = CGROUP): number {
  const limit =
    read(`${cgroup}/cpu.max`) || read(`${cgroup}/cpu/cpu.cfs_quota_us`) + read(`${cgroup}/cpu/cpu.cfs_period_us`);
  const [quota = 0, period = 1] = limit.trim().split(/\s+/).map(Number);
  const cores = Math.min(availableParallelism(), quota > 0 ? Math.ceil(quota / period) : Number.POSITIVE_INFINITY);
  return Math.ceil(cores / sharers());
}

const sharers = (): number => Number(process.env.AIS_WORKER_COUNT || 1);

/** The variables that make each of so many workers keep to its share of the cores and the memory. */
export function shareOfMachine(workers: number): Record<string, string> {
  return { AIS_WORKER_COUNT: String(workers) };
}

/** Spark's launcher says how much of the memory its JVM takes. */
export function usableMegabytes(): number {
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return (bytes / 1e6 - Number(process.env.AIS_RESERVED_MEMORY_MB || 0)) / sharers();
}

/** How many processes of this container the kernel has killed for want of memory. */
export function oomKills(cgroup = CGROUP): number {
  const events = read(`${cgroup}/memory.events`) || read(`${cgroup}/memory/memory.oom_control`);
  return Number(/^oom_kill (\d+)/m.exec(events)?.[1] ?? 0);
}
