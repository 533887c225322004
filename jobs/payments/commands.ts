import { addDays } from '../../support/time.ts';
import { listenFlags } from '../framework/contract/common-flags.ts';
import { integer, positive, withDefault } from '../framework/contract/flag.ts';
import { defineCommand } from '../framework/contract/job.ts';

export const paymentsApiCommand = defineCommand({
  name: 'payments-api',
  summary: 'serve the payments API: signed events in, and windows, anomalies and rings out',
  flags: listenFlags,
  stopsGracefully: true,
  run: async ({ config, env, log, signal }) =>
    (await import('../../api/payments/serve.ts')).servePayments(config, env, log, signal),
});

export const generateCommand = defineCommand({
  name: 'payments-generate',
  summary: 'print simulated payments with planted rings, as a CSV that "ais import" takes',
  flags: {
    events: withDefault(positive('N', 'how many'), 20_000),
    days: withDefault(positive('N', 'over how many days, up to now'), 60),
    rings: withDefault(integer('N', 'how many rings'), 5),
    seed: withDefault(integer('N', 'the same seed gives the same payments'), 1),
  },
  ignoresConfig: true,
  async run({ print }, { days, ...flags }) {
    const { generatedCsv } = await import('./generate.ts');
    for (const line of generatedCsv({ ...flags, from: addDays(new Date(), -days), to: new Date() }))
      print(line.trimEnd());
  },
});
