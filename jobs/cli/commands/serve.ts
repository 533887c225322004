import { integer, text } from '../../framework/contract/flag.ts';
import { defineCommand } from '../../framework/contract/job.ts';

export const listenFlags = {
  port: integer('PORT', 'the port to listen on', { setting: 'api.port' }),
  host: text('ADDRESS', 'the address to listen on', { setting: 'api.host' }),
};

export const serveCommand = defineCommand({
  name: 'serve',
  summary: 'serve the forecast API',
  flags: listenFlags,
  stopsGracefully: true,
  run: async ({ config, log, signal }) => (await import('../../../api/serve.ts')).serveForecasts(config, log, signal),
});
