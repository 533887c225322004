import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { textTable } from '../support/text.ts';
import { type Background, startInBackground } from './background.ts';
import { AIS, type Benchmark, measureNode, median, peakMegabytes } from './measure.ts';

const ROUTE = '/api/v1/hanoi/pm25/forecast/latest';
const CONNECTIONS = 32;
const SECONDS = 3;
const ROUNDS = 3;

const BARE = `
const headers = JSON.parse(process.argv[1]);
const body = process.argv[2];
  const server = require('node:http').createServer((_, response) => response.writeHead(200, headers).end(body));
  server.listen(0, '127.0.0.1', () => console.log('"url":"http://127.0.0.1:' + server.address().port + '"'));`;

export const api: Benchmark = {
  name: 'api',
  async run(folder) {
    await measureNode([AIS, 'demo', '--no-serve'], folder);
    const servers = new Map<string, Background>();
    // The log goes to a file, as a container's does. Only its first line is passed on.
    const serve = (log: string, env: NodeJS.ProcessEnv): Promise<Background> => {
      const script = '(until grep -m1 url "$0"; do sleep 0.2; done) & exec "$@" 2>"$0"';
      const command = [process.execPath, AIS, 'serve', '--port', '0', '--config', join(folder, '.ais/demo/ais.yaml')];
      return startInBackground(['sh', '-c', script, join(folder, log), ...command], /"url":"([^"]+)"/, env);
    };
    try {
      const quiet = await serve('quiet.log', { API_ACCESS_LOG: '0' });
      servers.set('ais serve, access log off', quiet).set('ais serve, access log on', await serve('access.log', {}));
      const reply = await fetch(quiet.ready[0] + ROUTE);
      const headers = Object.fromEntries(
        [...reply.headers].filter(([name]) => !/^(date|connection|keep-alive)$/.test(name)),
      );
      const bare = [process.execPath, '--eval', BARE, JSON.stringify(headers), await reply.text()];
      servers.set('bare node:http, the same bytes', await startInBackground(bare, /"url":"([^"]+)"/));

      // The servers take turns, so that a busy moment of the machine does not fall on one alone.
      const rates = new Map<Background, number[]>();
      for (let round = 0; round <= ROUNDS; round++) {
        for (const server of servers.values()) {
          const rate = await requestsPerSecond(new URL(server.ready[0] ?? ''));
          rates.set(server, round === 0 ? [] : [...(rates.get(server) ?? []), rate]);
        }
      }
      const medians = [...rates.values()].map(median);
      const rows = [...servers].map(async ([name, { pid }], index) => {
        const rate = medians[index] ?? 0;
        const baseline = medians.at(-1) ?? 1;
        return [name, rate.toFixed(0), (rate / baseline).toFixed(2), (await peakMegabytes(pid)).toFixed(0)];
      });
      const table = textTable(['server', 'requests/s', 'x bare', 'peak MB'], await Promise.all(rows));
      return `The forecast route on loopback, ${CONNECTIONS} connections, median of ${ROUNDS} rounds\n${table}`;
    } finally {
      for (const server of servers.values()) await server.stop();
    }
  },
};

/** Plain sockets, because an HTTP client in Node would be slower than the servers that it measures. */
async function requestsPerSecond({ hostname, port, host }: URL): Promise<number> {
  const request = Buffer.from(`GET ${ROUTE} HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
  const deadline = performance.now() + SECONDS * 1000;
  let answered = 0;
  const client = async (): Promise<void> => {
    const socket = connect(Number(port), hostname).setNoDelay();
    socket.on('data', (reply) => {
      // A reply this small arrives in one piece on loopback.
      if (reply.toString('latin1', 9, 12) !== '200') socket.destroy(new Error(`Unexpected reply: ${reply}`));
      else if (performance.now() > deadline) socket.end();
      else answered += Number(socket.write(request));
    });
    socket.write(request);
    await once(socket, 'close');
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  return answered / SECONDS;
}
