import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { AisError, codeOf, messageOf } from '../support/errors.ts';

const DRAIN_MS = 10_000;

type Handler = (request: Request, bindings?: object) => Response | Promise<Response>;

export interface ListenOptions {
  readonly host: string;
  readonly port: number;
  readonly signal: AbortSignal;
  readonly onListening: (url: string) => void;
}

/** Serves until the signal aborts, then lets the requests under way finish. */
export async function listen(fetch: Handler, options: ListenOptions): Promise<void> {
  const { host, port, signal } = options;
  const server = createServer(getRequestListener(fetch));
  server.listen(port, host);
  await once(server, 'listening').catch((error) => {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'the port is in use' : messageOf(error);
    throw new AisError(`Cannot listen on ${host}:${port}: ${cause}; choose another with --port or API_PORT.`);
  });
  options.onListening(`http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`);
  if (!signal.aborted) await once(signal, 'abort');

  server.close();
  // A kept-alive connection turns idle only once its request is answered.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await once(server, 'close');
  clearInterval(sweep);
  clearTimeout(deadline);
}
