import { openGridded } from '../../../../src/engine/models/gridded/index.ts';
import { gaussianGrid } from '../../../../src/engine/sphere/grid.ts';
import { SAMPLE_ATMOSPHERE, SAMPLE_SURFACE } from '../../../support/gridded.ts';

export const GRID = gaussianGrid(16, 8);
export const LEVELS_HPA = [10, 50, 200, 300, 500, 700, 850, 1000];
export const [ALOFT, SURFACE] = [Object.keys(SAMPLE_ATMOSPHERE), Object.keys(SAMPLE_SURFACE)];

/** One time's atmosphere and forcing, with the warnings. */
export async function readState(paths, { forcing = SURFACE, ...request } = {}) {
  const warnings = [];
  const data = await openGridded([paths].flat(), (message) => warnings.push(message));
  try {
    const full = { timeMs: data.timesMs.at(-1), grid: GRID, levelsHpa: LEVELS_HPA, variables: ALOFT, ...request };
    const { timeMs, fields } = data.atmosphere(full);
    const [surface] = data.forcings({ grid: full.grid, variables: forcing, fromMs: timeMs, toMs: timeMs });
    return { timesMs: data.timesMs, fields: { ...fields, ...surface?.fields }, warnings };
  } finally {
    data.close();
  }
}
