import { processedFiles } from '../../../tables/ingest.ts';
import type { Job } from '../contract/job.ts';
import type { FileJobDeclaration } from './declaration.ts';
import { fileJobFlags } from './flags.ts';

/** A job from files to a table. A ledger says which files are done. */
export function defineFileJob(declaration: FileJobDeclaration): Job<typeof fileJobFlags> {
  const { name, aliases = [], summary, input, output } = declaration;
  return {
    name,
    aliases,
    summary,
    flags: fileJobFlags,
    reads: [input],
    writes: [output, processedFiles],
    runtime: 'ml',
    workload: {},
    run: async (context, flags) => (await import('./run.ts')).runFileJob(declaration, context, flags),
  };
}
