import { deadLetters, landedMessages } from '../../../tables/ingest.ts';
import type { Job } from '../contract/job.ts';
import { kafkaSecrets } from '../kubernetes/secrets.ts';
import type { StreamDeclaration } from './declaration.ts';
import { streamFlags } from './flags.ts';

export type StreamJob = Job<typeof streamFlags>;

export function defineStreamJob(declaration: StreamDeclaration): StreamJob {
  const { name, aliases = [], summary, output, alsoWrites = [], workload } = declaration;
  return {
    ...{ name, aliases, summary },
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
        context.log.info('consumed', `${name}: no message taken (dry run)`, { dry_run: true, status: 'success' });
      else await (await import('./run.ts')).runStream(declaration, context, flags);
    },
  };
}
