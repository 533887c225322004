import { textTable } from '../../../support/text.ts';
import { defineCommand } from '../../framework/contract/job.ts';
import { jobs } from '../../list.ts';

export const jobsCommand = defineCommand({
  name: 'jobs',
  summary: 'list the jobs',
  flags: {},
  async run({ print }) {
    const rows = jobs.map((job) => [
      job.name,
      job.runtime,
      job.workload?.schedule ?? '',
      job.summary,
      job.aliases?.join(', ') ?? '',
    ]);
    print(textTable(['job', 'runtime', 'schedule', 'what it does', 'aliases'], rows));
  },
});
