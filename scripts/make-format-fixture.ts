// Makes test/fixtures/format-N.zip.br: a tiny experiment of the present format, which every later release must open and
// continue. Run it once for each new format version: npm run build && npx tsx scripts/make-format-fixture.ts
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { createExperiment } from '../src/engine/experiment/create.ts';
import { FORMAT_VERSION } from '../src/engine/experiment/format.ts';
import { writeAtomically } from '../src/engine/formats/files.ts';
import { packageFile } from '../src/engine/paths.ts';
import { runExperiment } from '../src/engine/run/run.ts';

/** The second is rejected, so that the one analysis that is kept packs well. The third is for the test's own cycle. */
const REPORTS = `time,station,lat,lon,elevation_m,variable,value,units
2001-01-15T00:00Z,BUOY,0,-150,0,sea_level_pressure,1011,hPa
2001-01-15T06:00Z,BUOY,0,-150,0,sea_level_pressure,930,hPa
2001-01-15T12:00Z,BUOY,0,-150,0,sea_level_pressure,1011.5,hPa
`;

const server = createServer((_, response) => response.end(REPORTS));
await once(server.listen(0, '127.0.0.1'), 'listening');
const path = mkdtempSync(join(tmpdir(), 'windlass-'));
try {
  const request = {
    start: '2001-01-15T00:00Z',
    cycles: 2,
    members: 2,
    obs: [`http://127.0.0.1:${(server.address() as AddressInfo).port}/buoy.csv`],
    set: ['model.truncation=21', 'model.levels=5', 'retention={restarts: 1, analyses: 1}'],
  };
  await runExperiment(await createExperiment(path, request, console.warn));
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' }).filter((name) =>
    statSync(join(path, name)).isFile(),
  );
  const files = Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(path, name))]));
  const fixture = packageFile('test', 'fixtures', `format-${FORMAT_VERSION}.zip.br`);
  writeAtomically(fixture, brotliCompressSync(zipSync(files, { level: 0, mtime: '2001-01-15' })));
  console.log(`${fixture}: ${statSync(fixture).size} bytes`);
} finally {
  server.close();
  rmSync(path, { recursive: true });
}
