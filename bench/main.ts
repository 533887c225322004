// `npm run bench` runs every benchmark, and `npm run bench -- NAME...` the named ones.
import { availableParallelism, cpus } from 'node:os';
import { AisError } from '../support/errors.ts';
import { accuracy, badDays } from './accuracy.ts';
import { api } from './api.ts';
import { aqi } from './aqi.ts';
import { growth } from './growth.ts';
import { cities, hourly } from './hourly.ts';
import { importing } from './import.ts';
import { type Benchmark, inTemporaryFolder } from './measure.ts';
import { paymentsApi } from './payments-api.ts';
import { pipeline } from './pipeline.ts';
import { network, scale, spark } from './scale.ts';
import { bronzeStream, paymentsStream } from './streams.ts';
import { trainer } from './trainer.ts';
import { trajectories } from './trajectories.ts';

const benchmarks: readonly Benchmark[] = [
  pipeline,
  hourly,
  cities,
  accuracy,
  badDays,
  importing,
  trainer,
  api,
  aqi,
  trajectories,
  bronzeStream,
  paymentsStream,
  paymentsApi,
  network,
  scale,
  spark,
  growth,
];

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !benchmarks.some((benchmark) => benchmark.name === name));
if (unknown)
  throw new Error(`There is no benchmark ${unknown}; choose from ${benchmarks.map(({ name }) => name).join(', ')}.`);

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
for (const { name, run } of benchmarks) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  const report = await inTemporaryFolder(run).catch((error) => {
    // Our own errors here say that a peer is not installed, which should not hold up the other benchmarks.
    if (error instanceof AisError) return `Skipped ${name}. ${error.message}`;
    throw error;
  });
  console.log(`\n${report}`);
}
