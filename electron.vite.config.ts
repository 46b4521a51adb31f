import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import vue from '@vitejs/plugin-vue';
import { defineConfig } from 'electron-vite';
import type { Plugin } from 'vite';

/** Settles with the compiler's complaint, if it has one. */
let declarations: Promise<string | undefined> | undefined;

/** The library's type declarations take longer than all three bundles, so they are written meanwhile. */
const startDeclarations: Plugin = {
  name: 'windlass:start-declarations',
  buildStart() {
    const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
    declarations = new Promise((resolve) =>
      execFile(process.execPath, [tsc, '-p', 'tsconfig.library.json'], (error, stdout) =>
        resolve(error ? stdout || error.message : undefined),
      ),
    );
  },
};

/** The page is the sign of a finished build, so it waits for them. */
const awaitDeclarations: Plugin = {
  name: 'windlass:await-declarations',
  async generateBundle() {
    const complaint = await declarations;
    if (complaint) this.error(`The library's type declarations could not be written:\n${complaint}`);
  },
};

export default defineConfig({
  main: {
    plugins: [startDeclarations],
    build: {
      // The command line and the workers run on the user's Node too, not only on Electron's.
      target: 'node20',
      // Each is some hundred small files, which every process and thread would find and open as it starts.
      externalizeDeps: { exclude: ['zod', 'yaml'] },
      rolldownOptions: {
        input: {
          cli: 'src/main/cli/index.ts',
          desktop: 'src/main/desktop/main.ts',
          'electron-installer': 'src/main/desktop/installer.ts',
          hdf5: 'src/engine/formats/netcdf/hdf5-worker.ts',
          library: 'src/engine/index.ts',
          reader: 'src/main/service/reader.ts',
          runner: 'src/main/service/runner.ts',
          'slurm-task': 'src/engine/cycle/tasks/slurm/task.ts',
          worker: 'src/engine/cycle/tasks/worker.ts',
        },
      },
    },
  },
  preload: {
    build: {
      rolldownOptions: {
        input: { preload: 'src/main/desktop/preload.ts' },
        // A sandboxed preload must be one CommonJS file.
        output: { format: 'cjs', entryFileNames: '[name].cjs' },
      },
    },
  },
  renderer: {
    plugins: [vue(), awaitDeclarations],
    build: {
      // The page also runs in users' browsers, which may be older than Electron's Chromium.
      target: 'es2023',
      minify: true,
      // The content policy allows no data: addresses.
      assetsInlineLimit: 0,
      // It is loaded from the same machine, so one large script costs little.
      chunkSizeWarningLimit: 2500,
    },
  },
});
