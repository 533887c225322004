import { text, withDefault } from '../../framework/contract/flag.ts';
import { defineCommand } from '../../framework/contract/job.ts';

export const synthCommand = defineCommand({
  name: 'synth',
  summary: "write the config's Kubernetes manifests",
  flags: { out: withDefault(text('FOLDER', 'where they go', { alias: '--output' }), 'dist') },
  async run({ config, log, print }, { out }) {
    const { writeManifests } = await import('../../../constructs/manifests.ts');
    const files = writeManifests(config, out, (message) => log.warn('config_warning', message));
    print(`Wrote ${files} files to ${out}. Apply them with: kubectl apply -k ${out}`);
  },
});
