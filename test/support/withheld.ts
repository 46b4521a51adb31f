import { readFileSync, writeFileSync } from 'node:fs';
import { RandomStream } from '../../src/engine/compute/random.ts';
import { sharedFile } from './requirements.ts';

/** Splits a shared case in two files, and gives the arguments of `init` that monitor a random tenth of its sites. */
export function withholdTenth(caseName, stem, seed = 1) {
  const [header, ...rows] = readFileSync(sharedFile('observations/cases', caseName, 'reports.csv'), 'utf8')
    .trim()
    .split('\n');
  const random = new RandomStream({ seed, purpose: 'withheld sites' });
  const stationOf = (row) => row.split(',')[1];
  const withheld = new Set([...new Set(rows.map(stationOf))].filter(() => random.uniform() < 0.1));
  return ['obs', 'monitor'].flatMap((role) => {
    const chosen = rows.filter((row) => withheld.has(stationOf(row)) === (role === 'monitor'));
    writeFileSync(`${stem}-${role}.csv`, [header, ...chosen].join('\n'));
    return [`--${role}`, `${stem}-${role}.csv`];
  });
}
