// Packages for Linux with electron-builder, which npx fetches, around a stand-in for Electron that starts Node.
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { packageFile } from '../../src/engine/paths.ts';
import { SAMPLES } from '../support/fuzz.ts';
import { AWKWARD_NAME, expectWorking, shellIn, userEnvironment } from '../support/installed.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const app = (...parts) => scratch(AWKWARD_NAME, 'resources', 'app', ...parts);
const executable = scratch(AWKWARD_NAME, 'windlass');
const [builder] = /electron-builder@\S+/.exec(readFileSync(packageFile('package.json'), 'utf8'));

/** The mark by which the fuses are found in a binary, then their format's version and their number. */
const FUSES = 'dL7pKGdnNz796PbbjQWNKmHXBZaB9tsX\x01\x08';

const build = (...words) =>
  shellIn(packageFile(), userEnvironment())(
    ...['npx', '--yes', '--prefer-offline', builder, '--linux', '--dir', '--publish', 'never'],
    ...[`-c.electronDist=${scratch('electron')}`, `-c.directories.output=${scratch('dist')}`, ...words],
  );

describeIf(
  [needs.native(), process.platform !== 'linux' && 'it packages for Linux'],
  'the packaged application',
  () => {
    beforeAll(async () => {
      mkdirSync(scratch('electron', 'resources'), { recursive: true });
      writeFileSync(scratch('electron', 'electron'), `#!/bin/sh\nexec "${process.execPath}" "$@"\n#${FUSES}10110001`);
      chmodSync(scratch('electron', 'electron'), 0o755);
      await build();
      const unpacked = process.arch === 'x64' ? 'linux-unpacked' : `linux-${process.arch}-unpacked`;
      cpSync(scratch('dist', unpacked), scratch(AWKWARD_NAME), { recursive: true });
    });

    it("is held to electron-builder's schema, in the other systems' sections too", async () => {
      const refusal = await build('-c.mac.categry=weather').catch(({ stdout, stderr }) => stdout + stderr);
      expect(refusal).toMatch(/Invalid configuration object[^]*mac/);
    });

    it('has an icon large enough for each system', () => {
      const config = parse(readFileSync(packageFile('electron-builder.yml'), 'utf8'));
      for (const system of ['linux', 'mac', 'win'])
        expect(readFileSync(packageFile(config[system].icon)).readUInt32BE(16)).toBe(1024);
    });

    it('runs as Node, and takes extra certificates but no debugger', () => {
      expect(readFileSync(executable, 'latin1').split(FUSES)[1]).toBe('10100001');
    });

    it("has the shell's files and the kernels' sources", () => {
      const { main } = JSON.parse(readFileSync(app('package.json'), 'utf8'));
      const wanted = [main, 'out/preload/preload.cjs', 'src/engine/compute/native/spectral.cc'];
      expect(
        [...wanted, 'node_modules/node-api-headers/include/node_api.h'].filter((path) => !existsSync(app(path))),
      ).toEqual([]);
    });

    it('finds its addons, workers, wasm and resources, with no compiler', async () => {
      const env = { ...userEnvironment(), CXX: 'no-compiler', WINDLASS_CACHE: scratch('cache') };
      const windlass = [executable, app('bin', 'windlass.js')];
      expect(await expectWorking(windlass, scratch(), env)).toMatch(/native +(in use|available)/);
      const run = shellIn(scratch(), env);
      await run(...windlass, 'init', 'real', '--example', 'north-america-1995');
      // Only the HDF5 library can tell that the file is sound and has no weather in it.
      writeFileSync(scratch('other.nc'), SAMPLES['hdf5.nc']);
      const forecast = ['forecast', '--model', 'builtin', '--initial', 'other.nc', '--hours', '1', '--out', 'out.nc'];
      await expect(run(...windlass, ...forecast)).rejects.toMatchObject({
        code: 2,
        stderr: expect.not.stringContaining('NetCDF-4'),
      });
    });
  },
);
