import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { textTable } from '../../../support/text.ts';
import { addDays } from '../../../support/time.ts';
import { suspectedRings } from '../../../tables/payments.ts';
import { runCommand } from '../../framework/contract/job.ts';
import { importJob } from '../../import.job.ts';
import { paymentsApiCommand } from '../../payments/commands.ts';
import { generatedCsv } from '../../payments/generate.ts';
import { paymentsBuildJob } from '../../payments/list.ts';
import { riskPromoteJob, riskScoreJob, riskTrainJob } from '../../payments/risk/risk.job.ts';
import type { Demo } from './declaration.ts';

const GENERATION = { events: 20_000, rings: 5, seed: 2019 };

export const paymentsDemo: Demo = {
  folder: 'demo-payments',
  config: { payments: { high_amounts: { VND: 2_500_000 } } },
  async run(context, folder) {
    const { log, print, warehouse } = context;
    log.info(
      'demo',
      `Simulating ${GENERATION.events.toLocaleString('en-US')} payments with ${GENERATION.rings} planted rings in ${folder}. None of it is real.`,
    );
    const file = join(folder, 'simulated-payments.csv');
    await writeFile(
      file,
      [...generatedCsv({ ...GENERATION, from: addDays(new Date(), -60), to: new Date() })].join(''),
    );
    const quiet = { ...context, print: () => {}, env: { PAYMENTS_TOKEN_KEY: randomBytes(32).toString('hex') } };
    await runCommand(importJob, quiet, {}, [file]);
    await runCommand(paymentsBuildJob, quiet);
    await runCommand(riskTrainJob, { ...context, print: (text) => print(`\n${text}\n`) });
    await runCommand(riskPromoteJob, quiet, { promotedBy: 'demo' });
    await runCommand(riskScoreJob, quiet);
    const columns = ['ring_id', 'user_count', 'device_count', 'event_count', 'chargeback_count'] as const;
    const rings = (await warehouse.read(suspectedRings)).map((ring) => columns.map((name) => String(ring[name])));
    print(`\nSuspected rings (simulated data)\n${textTable(columns, rings)}\n`);
  },
  serve(context) {
    const token = randomBytes(12).toString('hex');
    const { host, port } = context.config.api;
    context.print(`curl -H 'Authorization: Bearer ${token}' http://${host}:${port}/api/v1/rings`);
    return runCommand(paymentsApiCommand, { ...context, env: { PAYMENTS_READ_TOKENS: token } });
  },
};
