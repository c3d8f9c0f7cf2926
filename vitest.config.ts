import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // Generous, since these only catch a hang: speed is measured by `npm run bench`.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    globalSetup: 'e2e/support/global-setup.ts',
    reporters: 'dot',
    maxWorkers: '100%',
    projects: [
      { extends: true, test: { name: 'unit', include: ['src-*/**/*.test.ts'] } },
      { extends: true, test: { name: 'interop', include: ['e2e/interop/**/*.test.ts'] } },
      {
        extends: true,
        test: {
          name: 'release',
          include: ['e2e/release/*.test.ts'],
          testTimeout: 600_000,
          fileParallelism: false,
        },
      },
    ],
  },
});
