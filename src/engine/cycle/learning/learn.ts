// The last step of a cycle: what it has shown of the model's error and of the ensemble's spread.
import type { Learned } from '../../experiment/learned.ts';
import type { Settings } from '../../experiment/settings/schema.ts';
import type { Feedback } from '../../observations/feedback.ts';
import type { CycleAnalysis, Updated } from '../analysis.ts';
import type { Background } from '../background.ts';
import { learnInflation } from './inflation.ts';
import { learnModelError } from './model-error.ts';

/** What has been learned under settings that are now switched off is dropped. */
export const learnedInUse = (
  settings: Pick<Settings, 'modelError' | 'adaptiveInflation'>,
  learned: Learned = {},
): Learned => ({
  modelError: settings.modelError && learned.modelError,
  inflation: settings.adaptiveInflation && learned.inflation,
});

/** A cycle without reports teaches nothing, and nothing is forgotten in it either. */
export async function learnFromCycle(
  { modelError, adaptiveInflation, timing: { lengthHours } }: Settings,
  known: Learned,
  {
    background,
    analysis,
    updated,
    feedback,
  }: { background: Background; analysis: CycleAnalysis; updated: Updated; feedback: Feedback },
): Promise<Learned> {
  if (!analysis.hasAssimilated) return known;
  const { grid } = analysis.vector.geometry;
  return {
    inflation: adaptiveInflation && learnInflation(known.inflation, adaptiveInflation, { grid, feedback, lengthHours }),
    modelError:
      modelError &&
      learnModelError(known.modelError, modelError, {
        timeMs: background.timeMs,
        lengthHours,
        like: updated.members[0].fields,
        background: await background.moments,
        analysis: await updated.moments,
      }),
  };
}
