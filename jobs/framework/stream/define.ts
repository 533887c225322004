import { deadLetters, landedMessages } from '../../../tables/ingest.ts';
import type { Job } from '../contract/job.ts';
import { logRunSummary } from '../contract/run-summary.ts';
import { kafkaSecrets } from '../kubernetes/secrets.ts';
import type { StreamDeclaration } from './declaration.ts';
import { streamFlags } from './flags.ts';

export type StreamJob = Job<typeof streamFlags>;

export function defineStreamJob(declaration: StreamDeclaration): StreamJob {
  const { name, aliases = [], summary, output, alsoWrites = [], workload } = declaration;
  return {
    name,
    aliases,
    summary,
    flags: streamFlags,
    reads: [],
    writes: [output, ...alsoWrites, deadLetters, landedMessages],
    runtime: 'spark',
    stopsGracefully: true,
    workload: {
      enabled: ({ kafka }) => !!kafka.bootstrap_servers,
      secrets: (config) => kafkaSecrets(config),
      ...workload,
    },
    async run(context, flags) {
      if (flags.dryRun)
        logRunSummary(context.log, { event: 'consumed', message: `${name}: no message taken`, dryRun: true });
      else await (await import('./run.ts')).runStream(declaration, context, flags);
    },
  };
}
