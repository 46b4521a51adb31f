// The alerts about what went into one analysis and what came out of it.
import { DAY_MS } from '../formats/time.ts';
import type { SourceFault } from '../observations/source-checks/fault.ts';
import type { CycleSummary } from './cycle-summary.ts';
import { FEWEST_REPORTS, hpa, percent, type Rule } from './rule.ts';

const CAUSES: Record<SourceFault['kind'], string> = {
  offset: 'The likely fault is an offset. Check what has changed in the feed, or block the stations concerned.',
  unit: 'The likely fault is a wrong unit. Check the units and the variables that its files state.',
  clock: 'The likely fault is a wrong clock. Check that its times are in UTC.',
  stale:
    'The likely fault is a stale feed, or a clock that is late. Check that its files are new, and its times in UTC.',
  disagreement: 'The background cannot tell which source is wrong. Check the values and the times of each.',
};

const WHILE_HELD =
  'Its reports are not used, and it comes back by itself once it is mended. If it is right, turn off its setting holdBack.';

export const faultySource: Rule = ({ sourceFaults = [] }) =>
  sourceFaults.map(({ source, kind, text, isHeldBack }) => ({
    title: `The source "${source}" ${isHeldBack ? 'is held back' : 'looks wrong'}`,
    text,
    remedy: `${CAUSES[kind]} ${isHeldBack ? WHILE_HELD : 'It is not held back.'}`,
    // After a day, a break in a source's series is as likely to have set its clock right.
    ...(kind === 'clock' && !isHeldBack && { severity: 'amber' as const }),
  }));

export const impossibleAnalysis: Rule = ({ fieldChecks }) =>
  fieldChecks?.impossible.length
    ? [
        {
          title: 'The analysis is not possible weather',
          text: `It has ${fieldChecks.impossible.join('; ')}.`,
          remedy:
            'Branch from an earlier cycle, with more members or a shorter filter.localisation.cutoff. First rule out a faulty source.',
        },
      ]
    : [];

/** The deepest low that an ensemble can miss covers less of the globe. */
const WIDESPREAD_SHARE = 0.02;

export const farIncrement: Rule = ({ fieldChecks }) => {
  if (!fieldChecks?.farIncrement) return [];
  const isWidespread = fieldChecks.farShare > WIDESPREAD_SHARE;
  const extent = isWidespread ? ` Such increments cover ${percent(fieldChecks.farShare)} of the globe.` : '';
  return [
    {
      title: 'Increments lie far beyond the spread',
      text: `The farthest is ${fieldChecks.farIncrement}.${extent}`,
      remedy:
        'Look at the reports there. A storm that the ensemble missed can explain it. Otherwise the reports are wrong, or the ensemble is too small or too sure.',
      severity: isWidespread ? 'red' : 'amber',
    },
  ];
};

const LENGTHEN =
  'Check that filter.localisation.cutoff spans several cells of the grid, and that the ensemble has spread.';

export const noIncrement: Rule = ({ fieldChecks, verdicts: { assimilated } }) =>
  assimilated && fieldChecks?.hasIncrement === false
    ? [
        {
          title: 'The reports changed nothing',
          text: `The filter was given ${assimilated === 1 ? 'a report' : `${assimilated} reports`}, but the stored analysis equals the background.`,
          remedy: LENGTHEN,
        },
      ]
    : [];

/** The filter claims to have removed half of the misfit's variance, but the fields have gained under a quarter of that. */
export const poorStoredFit: Rule = ({ fits, storedFit, fieldChecks }) => {
  const [fit, stored] = [fits.pressure?.assimilated, storedFit?.analysis.pressure?.assimilated];
  if (!fit || !stored || fit.count < FEWEST_REPORTS || !fieldChecks?.hasIncrement) return [];
  const gain = (misfit: number): number => 1 - (misfit / fit.rmsOmb) ** 2;
  if (gain(fit.rmsOma) < 0.5 || gain(stored) > gain(fit.rmsOma) / 4) return [];
  return [
    {
      title: 'The stored analysis fits poorly',
      text: `It is ${hpa(stored)} from the reports, though the filter's O−A is ${hpa(fit.rmsOma)}. The background was ${hpa(fit.rmsOmb)} from them.`,
      remedy: LENGTHEN,
    },
  ];
};

const feedingOf = ({ sources }: CycleSummary) => sources.filter(({ isMonitored }) => !isMonitored);
const givenTo = (cycle: CycleSummary): number => feedingOf(cycle).reduce((sum, { reports }) => sum + reports, 0);

export const noReports: Rule = (cycle, earlier) => {
  const { verdicts, fates, sourceFaults = [], isWindowEmpty } = cycle;
  if (verdicts.assimilated || fates.skipped || isWindowEmpty) return [];
  const [feeding, given] = [feedingOf(cycle), givenTo(cycle)];
  // A source that is held back has an alert of its own.
  if (feeding.some(({ name }) => sourceFaults.some(({ source, isHeldBack }) => isHeldBack && source === name)))
    return [];
  // Soundings leave the same hours empty each day, and a twin's reports are as its settings say.
  const dayBefore = earlier.find(({ timeMs }) => timeMs === cycle.timeMs - DAY_MS);
  const isUsual = !given && dayBefore && !givenTo(dayBefore) && earlier.slice(-3).some(givenTo);
  const cause = given
    ? `None of the ${given} reports passed the checks.`
    : 'No source to assimilate gave a report for this window.';
  return [
    {
      title: 'No report was assimilated',
      text: `${cause} The stored analysis is only a forecast.`,
      remedy: given ? 'Look at the fates of the reports.' : "Check that the sources' files cover this time.",
      severity: feeding.length && !isUsual && !cycle.trueError ? 'red' : 'amber',
    },
  ];
};

const CYCLES_OF_NO_SKILL = 4;

export const worseThanPersistence: Rule = (cycle, earlier) => {
  const pairs = [...earlier.slice(1 - CYCLES_OF_NO_SKILL), cycle].flatMap(({ fits, storedFit }) => {
    const [fit, persisted] = [fits.pressure?.assimilated, storedFit?.persistedHpa];
    return fit && persisted && fit.count >= FEWEST_REPORTS ? { background: fit.rmsOmb, persisted } : [];
  });
  if (pairs.filter(({ background, persisted }) => background > persisted).length < CYCLES_OF_NO_SKILL) return [];
  const mean = (key: 'background' | 'persisted'): number =>
    pairs.reduce((sum, pair) => sum + pair[key], 0) / pairs.length;
  return [
    {
      title: 'The forecast is worse than persistence',
      text: `In each of the last ${CYCLES_OF_NO_SKILL} cycles, the previous analysis was nearer the reports than the background was: ${hpa(mean('persisted'))} against ${hpa(mean('background'))}.`,
      remedy: 'The model adds more error than it removes. Try increments.incremental, more members, or a better model.',
    },
  ];
};
