import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { startInBackground } from '../../bench/background.ts';
import { freePort } from '../../bench/brokers.ts';

export const tool = (name) => resolve('.cache/kubernetes', name);

/** A real etcd, API server and controller manager on loopback. There is no scheduler and no node. */
export async function startControlPlane(folder, onStop) {
  const etcdPort = await freePort();
  const peerPort = await freePort();
  const port = await freePort();
  const [key, certificate, tokens, kubeconfig] = ['key.pem', 'cert.pem', 'tokens.csv', 'kubeconfig'].map((name) =>
    join(folder, name),
  );
  const selfSigned = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...selfSigned.split(' '), '-keyout', key, '-out', certificate], { stdio: 'ignore' });
  const token = randomUUID();
  const server = `https://127.0.0.1:${port}`;
  writeFileSync(tokens, `${token},admin,admin,system:masters\n`);
  writeFileSync(
    kubeconfig,
    JSON.stringify({
      apiVersion: 'v1',
      kind: 'Config',
      clusters: [{ name: 'test', cluster: { server, 'certificate-authority': certificate } }],
      users: [{ name: 'admin', user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'admin' } }],
      'current-context': 'test',
    }),
  );

  const start = async (program, ready, flags) =>
    onStop(
      (await startInBackground([program, ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`)], ready))
        .stop,
    );
  const [etcd, peer] = [etcdPort, peerPort].map((each) => `http://127.0.0.1:${each}`);
  await start('etcd', /ready to serve client requests/, {
    'data-dir': join(folder, 'etcd'),
    'listen-client-urls': etcd,
    'advertise-client-urls': etcd,
    'listen-peer-urls': peer,
    'initial-advertise-peer-urls': peer,
    'initial-cluster': `default=${peer}`,
  });
  await start(tool('kube-apiserver'), /all system priority classes are created/, {
    'etcd-servers': etcd,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'endpoint-reconciler-type': 'none',
    'secure-port': port,
    'tls-cert-file': certificate,
    'tls-private-key-file': key,
    'token-auth-file': tokens,
    // Debian's etcd is too old for streamed lists.
    'feature-gates': 'WatchList=false',
    'authorization-mode': 'RBAC',
    'service-account-issuer': server,
    'service-account-key-file': certificate,
    'service-account-signing-key-file': key,
    // Services get addresses from here, and nothing ever connects to one.
    'service-cluster-ip-range': '10.96.0.0/24',
  });
  await start(tool('kube-controller-manager'), /Caches are synced/i, {
    kubeconfig,
    'secure-port': 0,
    'leader-elect': false,
    'root-ca-file': certificate,
    controllers: 'job,deployment,replicaset,serviceaccount,garbagecollector,root-ca-cert-publisher',
  });
  return { kubeconfig, server, port };
}
