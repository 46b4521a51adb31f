// When each alert is raised, and what it says. docs/alerts.md gives the same rules in words.
// The rules and their thresholds are Windlass's own.
import { DAY_MS } from '../formats/time.ts';
import type { FateName } from '../observations/fates.ts';
import {
  farIncrement,
  faultySource,
  impossibleAnalysis,
  noIncrement,
  noReports,
  poorStoredFit,
  worseThanPersistence,
} from './analysis-rules.ts';
import type { CycleSummary } from './cycle-summary.ts';
import { FEWEST_REPORTS, hpa, percent, type Rule } from './rule.ts';
import { verdictOfFate } from './selection.ts';

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

/**
 * The background's error in surface pressure and the spread that should match it. A twin knows the error. Otherwise it
 * is the part of O−B that the reports' own error does not explain: the variance of O−B is the sum of the two error
 * variances (Desroziers et al. 2005, Q. J. R. Meteorol. Soc. 131, 3385).
 */
function errorAndSpread({ trueError, spread, fits }: CycleSummary) {
  if (trueError) {
    return { errorHpa: trueError.background.surfacePressureHpa, spreadHpa: spread.background.surfacePressureHpa };
  }
  const fit = fits.pressure?.assimilated ?? fits.pressure?.monitored;
  if (!fit || fit.count < FEWEST_REPORTS) return undefined;
  return { errorHpa: Math.sqrt(Math.max(0, fit.rmsOmb ** 2 - fit.error ** 2)), spreadHpa: fit.backgroundSpread };
}

const collapsingSpread: Rule = (cycle, earlier) => {
  const latest = [...earlier.slice(-2), cycle].map(errorAndSpread);
  const now = latest[2];
  if (!now || !latest.every((sizes) => sizes && sizes.spreadHpa <= 0.5 * sizes.errorHpa)) return [];
  return [
    {
      title: 'The spread is collapsing',
      text: `The spread is ${hpa(now.spreadHpa)}, but the background is out by about ${hpa(now.errorHpa)}. The filter trusts it too much, and will soon ignore the reports.`,
      remedy:
        'Raise filter.relaxToPriorSpread or lower filter.forgettingFactor. A shorter localisation cutoff, or more model noise, also keeps spread.',
    },
  ];
};

/** Of the reports that reached the background check, the share that failed it. */
function farShare({ fates, verdicts }: CycleSummary): number {
  const far = fates.background_check ?? 0;
  const checked = far + verdicts.assimilated + verdicts.monitored;
  return checked < FEWEST_REPORTS ? 0 : far / checked;
}

const divergence: Rule = (cycle, earlier, raised) => {
  const title = 'The filter is diverging';
  const remedy = 'Branch from a cycle before this began, with more inflation. First rule out a faulty source.';
  const previous = earlier.at(-1);
  if (!previous) return [];
  // The background check caps the O−B of accepted reports, so a lost filter may show only in what it turns away.
  if (farShare(cycle) > 0.25 && farShare(previous) > 0.25) {
    return [
      { title, remedy, text: `${percent(farShare(cycle))} of the reports are too far from the background to be used.` },
    ];
  }
  const [before, now] = [previous, cycle].map(errorAndSpread);
  const errors = earlier.flatMap((other) => errorAndSpread(other)?.errorHpa || []);
  if (!before || !now || errors.length < 3) return [];
  const usualHpa = median(errors);
  const hasGrown = raised.includes(title) || Math.min(before.errorHpa, now.errorHpa) > 2 * usualHpa;
  if (!hasGrown || now.errorHpa < 2.5 * now.spreadHpa) return [];
  const text = `The background's error has grown to about ${hpa(now.errorHpa)}, far beyond its spread of ${hpa(now.spreadHpa)}.`;
  return [{ title, text, remedy }];
};

const silentSource: Rule = (cycle, earlier, raised) =>
  cycle.sources.flatMap(({ name, reports, problem }) => {
    if (cycle.isWindowEmpty) return [];
    const title = `The source "${name}" is silent`;
    const countsIn = (cycles: readonly CycleSummary[]): number[] =>
      cycles.flatMap(({ sources }) => sources.find((source) => source.name === name)?.reports ?? []);
    // Soundings come twice a day, so a cycle is compared with others of its own hour where there are some.
    const sameHour = countsIn(earlier.filter(({ timeMs }) => (cycle.timeMs - timeMs) % DAY_MS === 0));
    const counts = countsIn(earlier);
    const usual = median((sameHour.length ? sameHour : counts).filter(Boolean));
    const wasSilent = counts.at(-1) === 0;
    const hasFallen = sameHour.length > 0 && reports < 0.1 * usual;
    const staysSilent =
      !reports && (raised.includes(title) || (wasSilent && (!sameHour.length || !counts.some(Boolean))));
    const hasStopped = !reports && !sameHour.length && counts.length > 1 && counts.every(Boolean);
    if (!hasFallen && !staysSilent && !hasStopped && (reports || !problem)) return [];
    return {
      title,
      text: `It gave ${reports || 'no'} ${reports === 1 ? 'report' : 'reports'} for this window${usual ? `, against a usual ${usual}` : ''}.${problem ? ` ${problem}` : ''}`,
      remedy: 'Check that its files still arrive and cover this time. If it has ended, switch it off under Sources.',
    };
  });

const REJECTION_REMEDIES: Partial<Record<FateName, string>> = {
  background_check:
    'Look at the crosses on the map. One area points to the background, and one source to its units or times.',
  height_gap: "Check the stations' elevations and their unit.",
};

const rejectionJump: Rule = (cycle, earlier) => {
  // The user knows of the stations that they have blocked, and a source that is held back has its own alert.
  const rejected = ({ verdicts, fates }: CycleSummary): number => verdicts.rejected - (fates.blocked ?? 0);
  const judged = (one: CycleSummary): number => rejected(one) + one.verdicts.assimilated + one.verdicts.monitored;
  const recent = earlier.filter((other) => judged(other) >= FEWEST_REPORTS && !other.fates.held_back).slice(-8);
  if (cycle.fates.held_back || !recent.length || rejected(cycle) < 10) return [];
  const usual = median(recent.map((other) => rejected(other) / judged(other)));
  const share = rejected(cycle) / judged(cycle);
  if (share < usual + 0.05 || share < Math.min(2 * usual, usual + 0.25)) return [];
  const rise = (fate: FateName): number =>
    (cycle.fates[fate] ?? 0) - median(recent.map(({ fates }) => fates[fate] ?? 0));
  const [fate] = (Object.keys(cycle.fates) as FateName[])
    .filter((name) => verdictOfFate(name) === 'rejected' && name !== 'blocked')
    .sort((a, b) => rise(b) - rise(a));
  return [
    {
      title: 'Rejections have jumped',
      text: `${percent(share)} of the reports were rejected, against a usual ${percent(usual)}. The largest rise is in "${fate.replaceAll('_', ' ')}".`,
      remedy:
        REJECTION_REMEDIES[fate] ?? 'Sort the stations by rejections under Sources, and look at the newest files.',
    },
  ];
};

/** The atmosphere's mass is all but constant: water vapour moves its mean pressure by about 0.3 hPa in a year. */
const driftingPressure: Rule = ({ timeMs, meanSurfacePressureHpa }, earlier) => {
  // The first analyses of a cold start move the mass towards the reports, as they should.
  const reference = earlier.at(3);
  if (!reference) return [];
  const driftHpa = meanSurfacePressureHpa - reference.meanSurfacePressureHpa;
  if (Math.abs(driftHpa) < 1) return [];
  const days = Number(((timeMs - reference.timeMs) / DAY_MS).toFixed(1));
  return [
    {
      title: 'The mean pressure is drifting',
      text: `The global mean surface pressure has ${driftHpa > 0 ? 'risen' : 'fallen'} by ${hpa(Math.abs(driftHpa))} in ${days} ${days === 1 ? 'day' : 'days'}.`,
      remedy:
        'Look under Surface for a mean O−B, or one that follows the height gap. NeuralGCM can hold its mass with model.fixMeanSurfacePressure.',
    },
  ];
};

const failedMember: Rule = ({ failedMembers }) =>
  failedMembers.map(({ member, stage, reason }) => ({
    title: `Member ${member} failed`,
    text: `It blew up in the ${stage} (${reason}), and was replaced.`,
    remedy: 'If it recurs, soften the increments with increments.incremental or increments.smoothingWavenumber.',
  }));

export const RULES = {
  'faulty source': { severity: 'red', find: faultySource },
  'impossible analysis': { severity: 'red', find: impossibleAnalysis },
  'far increment': { severity: 'red', find: farIncrement },
  'no increment': { severity: 'red', find: noIncrement },
  'no reports': { severity: 'red', find: noReports },
  divergence: { severity: 'red', find: divergence },
  'failed member': { severity: 'red', find: failedMember },
  'poor fit': { severity: 'amber', find: poorStoredFit },
  'worse than persistence': { severity: 'amber', find: worseThanPersistence },
  'collapsing spread': { severity: 'amber', find: collapsingSpread },
  'silent source': { severity: 'amber', find: silentSource },
  'rejection jump': { severity: 'amber', find: rejectionJump },
  'drifting pressure': { severity: 'amber', find: driftingPressure },
} as const;

export type AlertKind = keyof typeof RULES;
