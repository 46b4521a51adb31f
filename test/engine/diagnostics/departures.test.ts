import { expect, it } from 'vitest';
import { departureStatistics } from '../../../src/engine/diagnostics/departures.ts';
import { batch, control, TEMPERATURE } from '../observations/fixtures.ts';

it('describes the accepted rows, and counts all', () => {
  const main = batch([{ value: 1007 }, { station: 'B', latDeg: 50, value: 999 }, { value: 9999 }]);
  const feedback = control([main, batch([], { name: 'quiet', role: 'monitor' })], { background: 1000, spread: 3 });
  feedback.analysis.set([1006, 1000]);
  feedback.analysisSpread.set([1, 7]);
  feedback.backgroundRawOrography.set([997, 1009]);
  const statistics = {
    reports: 3,
    fates: { assimilated: 2, impossible_value: 1 },
    assimilated: {
      count: 2,
      meanOmbHpa: 3,
      rmsOmbHpa: 5,
      meanOmaHpa: 0,
      rmsOmaHpa: 1,
      rmsOmbRawOrographyHpa: 10,
      backgroundSpreadHpa: 3,
      analysisSpreadHpa: 5,
      errorHpa: 1,
    },
    monitored: null,
  };
  expect(departureStatistics(feedback)).toMatchObject({
    ...statistics,
    sources: [
      { name: 'main', ...statistics },
      { name: 'quiet', reports: 0, fates: {}, assimilated: null, monitored: null },
    ],
  });
});

it('keeps quantities apart, with the products that Desroziers estimates need', () => {
  const feedback = control([batch([{ value: 253, variable: TEMPERATURE, pressureHpa: 500 }])], { background: 250 });
  feedback.analysis[0] = 251;
  feedback.crps[0] = 2.5;
  const { assimilated, variables } = departureStatistics(feedback);
  expect(assimilated).toBeNull();
  expect(Object.keys(variables)).toEqual(['temperature']);
  expect(variables.temperature).toMatchObject({
    units: 'K',
    assimilated: {
      count: 1,
      rmsOmb: 3,
      error: 0.9,
      crps: 2.5,
      desroziersErrorVariance: 6,
      desroziersBackgroundVariance: 3,
    },
  });
});
