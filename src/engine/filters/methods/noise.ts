// Noise that keeps the members of a particle method apart, as PDAF adds it. It leaves the mean as it is.
import { z } from 'zod';
import { rowsOf } from '../../compute/blocks.ts';
import { dot } from '../../compute/linear-algebra/index.ts';
import { centre } from '../departures.ts';
import type { AnalysisSetup } from '../method.ts';
import { choice, refuseIgnored } from '../options.ts';

export const noiseOptions = {
  noise: choice(
    ['none', 'absolute', 'relative'],
    "Noise added after the analysis, in the state's units or relative to each element's spread.",
  ),
  noiseAmplitude: z.number().nonnegative().optional().describe('The standard deviation of the added noise.'),
};

type NoiseSettings = z.output<z.ZodObject<typeof noiseOptions>>;

export function checkNoise({ noise, noiseAmplitude }: NoiseSettings, context: z.RefinementCtx): void {
  if (noise === 'none') refuseIgnored(context, 'without noise', { noiseAmplitude });
  else refuseIgnored(context, 'without noiseAmplitude', { noise: noiseAmplitude === undefined });
}

export function addNoise({ problem, random }: AnalysisSetup, { noise, noiseAmplitude }: NoiseSettings): void {
  if (!noiseAmplitude) return;
  const { members, ensemble, domains } = problem;
  const rows = rowsOf(ensemble, members);
  const normal = random.noiseNormals(rows[0].length);
  const [draws, values] = [new Float64Array(members), new Float64Array(members)];
  const centredSpread = (row: Float64Array): number => {
    centre(row, 0, members);
    return Math.sqrt(dot(members, row, 0, row, 0) / (members - 1));
  };
  for (let element = domains.start[0]; element < domains.start[domains.start.length - 1]; element++) {
    for (let m = 0; m < members; m++) {
      draws[m] = normal(m, element);
      values[m] = rows[m][element];
    }
    const factor = (noiseAmplitude * (noise === 'relative' ? centredSpread(values) : 1)) / (centredSpread(draws) || 1);
    for (let m = 0; m < members; m++) rows[m][element] += factor * draws[m];
  }
}
