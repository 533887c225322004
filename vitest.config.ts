import { defineConfig } from 'vitest/config';
import { AWS_FOR_TESTS } from './test/services/setup/aws.ts';
import { compiledSource } from './test/support/compiled-source.ts';

const setupFiles = ['test/support/clean-up.ts'];

function withNodeAlone(test) {
  return {
    plugins: [compiledSource],
    test: {
      server: { deps: { external: [/\/build\/.*\.js$/] } },
      globalSetup: ['test/support/compiled-source.ts', 'test/support/shared-folder.ts'],
      setupFiles: [...setupFiles, 'test/support/close-sessions.ts'],
      // Loading the native libraries once a worker, not once a file, saves a fifth of the time.
      isolate: false,
      // So that the checks never find the developer's own cluster.
      env: { KUBECONFIG: '', KUBERNETES_SERVICE_HOST: '' },
      testTimeout: 400_000,
      hookTimeout: 400_000,
      ...test,
    },
  };
}

const withServices = {
  setupFiles,
  globalSetup: 'test/services/setup/start.ts',
  env: AWS_FOR_TESTS,
  // The files share one of each service, and some put them out of order on purpose.
  fileParallelism: false,
  hookTimeout: 600_000,
};

// The timeouts only catch hangs. They leave room for a machine that is several times slower than usual.
export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      withNodeAlone({
        name: 'unit',
        include: ['test/**/*.test.ts'],
        exclude: ['test/{e2e,package,services,long,cluster}/**'],
      }),
      withNodeAlone({ name: 'e2e', include: ['test/e2e/*.test.ts'] }),
      {
        test: {
          name: 'package',
          setupFiles,
          include: ['test/package/*.test.ts'],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
      {
        test: {
          name: 'cluster',
          setupFiles,
          include: ['test/cluster/*.test.ts'],
          globalSetup: 'test/cluster/setup/start.ts',
          // The files share one node, and each fills it.
          fileParallelism: false,
          testTimeout: 1_800_000,
          hookTimeout: 300_000,
        },
      },
      { test: { name: 'services', include: ['test/services/*.test.ts'], testTimeout: 1_200_000, ...withServices } },
      { test: { name: 'long', include: ['test/long/*.test.ts'], testTimeout: 3_600_000, ...withServices } },
    ],
  },
});
