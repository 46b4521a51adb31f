import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { RandomStream } from '../../src/engine/compute/random.ts';
import { HOUR_MS } from '../../src/engine/constants.ts';
import { rms } from './numbers.ts';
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

const LARGEST_HPA = 8;

/**
 * RMS departures of the withheld pressures from the cycle `from` on, beside the station's own report of six hours
 * before, give or take a quarter of an hour. Rejected reports count too, and a departure counts as at most 8 hPa.
 */
export function besidePersistence(feedback, from) {
  const used = new Set(feedback.filter(({ fate }) => fate === 'assimilated').map(({ source }) => source));
  const rows = feedback.filter((row) => !used.has(row.source) && row.observed && row.background);
  const series = new Map();
  const keyOf = ({ station, variable }) => `${variable} ${station}`;
  for (const row of rows) series.set(keyOf(row), [...(series.get(keyOf(row)) ?? []), row]);
  const pairs = rows.flatMap((row) => {
    const isEarlier = ({ time }) => Math.abs(Date.parse(row.time) - Date.parse(time) - 6 * HOUR_MS) <= HOUR_MS / 4;
    const earlier = row.cycle >= from && series.get(keyOf(row)).find(isEarlier);
    return earlier ? [{ ...row, persisted: earlier.observed }] : [];
  });
  const misfit = (column) => rms(pairs.map((row) => Math.min(Math.abs(row.observed - row[column]), LARGEST_HPA)));
  return {
    count: pairs.length,
    analysis: misfit('analysis'),
    background: misfit('background'),
    persisted: misfit('persisted'),
  };
}
