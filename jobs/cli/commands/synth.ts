import { text, withDefault } from '../../framework/contract/flag.ts';
import { defineCommand } from '../../framework/contract/job.ts';

export const synthCommand = defineCommand({
  name: 'synth',
  summary: "write the config's Kubernetes manifests",
  flags: { out: withDefault(text('FOLDER', 'where they go', { alias: '--output' }), 'dist') },
  async run({ config, print }, { out }) {
    const files = (await import('../../../constructs/manifests.ts')).writeManifests(config, out);
    print(`Wrote ${files} files to ${out}. Apply them with: kubectl apply -k ${out}`);
  },
});
