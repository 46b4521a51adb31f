import { defineConfig } from 'electron-vite';

export default defineConfig({
  main: {
    build: {
      // The command line and the workers run on the user's Node too, not only on Electron's.
      target: 'node20',
      rolldownOptions: {
        input: { cli: 'src/main/cli/index.ts', worker: 'src/engine/cycle/worker.ts' },
      },
    },
  },
});
