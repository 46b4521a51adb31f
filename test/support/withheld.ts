import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { RandomStream } from '../../src/engine/compute/random.ts';
import { sharedFile } from './requirements.ts';

/** `withholdTenthOf` for one of the short shared cases. */
export const withholdTenth = (caseName, stem, seed = 1) =>
  withholdTenthOf(sharedFile('observations/cases', caseName, 'reports.csv'), stem, seed);

/** Splits a file of reports in two, and gives the arguments of `init` that monitor a random tenth of its sites. */
export function withholdTenthOf(path, stem, seed = 1) {
  const bytes = readFileSync(path);
  const [header, ...rows] = (path.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().trim().split('\n');
  const random = new RandomStream({ seed, purpose: 'withheld sites' });
  const stationOf = (row) => row.split(',')[1];
  const withheld = new Set([...new Set(rows.map(stationOf))].filter(() => random.uniform() < 0.1));
  return ['obs', 'monitor'].flatMap((role) => {
    const chosen = rows.filter((row) => withheld.has(stationOf(row)) === (role === 'monitor'));
    writeFileSync(`${stem}-${role}.csv`, [header, ...chosen].join('\n'));
    return [`--${role}`, `${stem}-${role}.csv`];
  });
}
