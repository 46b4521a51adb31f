import { expect, it } from 'vitest';
import { assignSetting, parseSettings, SettingsText } from '../../../src/engine/experiment/settings/file.ts';
import { lengthUnitAt } from '../../../src/engine/experiment/settings/keys.ts';
import { localisationFaults, localisationWarning } from '../../../src/engine/experiment/settings/localisation.ts';
import { parseFilterSettings } from '../../../src/engine/filters/methods.ts';
import { formatKm } from '../../../src/engine/formats/lengths.ts';

const DRY = { start: '1995-03-18', model: { physics: 'dry' } };
const set = (...assignments) => parseSettings(assignments.reduce(assignSetting, DRY), () => '');
const typed = (text) => new SettingsText(`start: 1995-03-18\n${text}`, 'a.yaml').settings();

it.each(['1500 km', '1500km', '1500 KM', '1500\u00a0km', '1.5e6 m', '1500000'])('reads %s as 1500 km', (text) => {
  expect(set(`filter.localisation.cutoff=${text}`).filter.localisation.cutoff).toBe(1_500_000);
  expect(typed(`filter: { localisation: { cutoff: ${text} } }`).filter.localisation.cutoff).toBe(1_500_000);
});

it('converts each length to its own unit, and shows it in km', () => {
  const { quality } = set('quality.superobKm=1100 m', 'quality.buddyRadiusKm=300 km');
  expect(quality).toMatchObject({ superobKm: 1.1, buddyRadiusKm: 300 });
  const filter = parseFilterSettings({ method: 'LEnKF', localisation: { cutoff: '1.1 km' } });
  expect(filter.localisation.cutoff).toBe(1100);
  const paths = ['filter.localisation.cutoff', 'sources.0.thinning.boxKm', 'filter.localisation.vertical.cutoff'];
  expect(paths.map((path) => lengthUnitAt(path.split('.')))).toEqual(['m', 'km', undefined]);
  expect([formatKm(4_500_000), formatKm(120, 'km')]).toEqual(['4500 km', '120 km']);
});

it.each([
  ['filter.localisation.cutoff=900 mi', /expected a length, as in 1500 km, not "900 mi"/],
  ['filter.localisation.cutoff=1,500 km', /expected a length/],
  ['filter.localisation.cutoff=-5 km', /at least 0 km, not -5 km/],
  ['filter.localisation.vertical.cutoff=4 km', /expected a number/],
  ['quality.superobKm=120000', /at most 5000 km, not 120000 km/],
])('refuses %s', (assignment, message) => expect(() => set(assignment)).toThrow(message));

it("finds fault with a length below the grid's spacing, but reads it", () => {
  const faults = (...assignments) =>
    localisationFaults(set(...assignments), '.').map(({ path, message }) => `${path.at(-1)}: ${message}`);
  expect(faults('filter.localisation.cutoff=1500')).toEqual([
    expect.stringMatching(/^cutoff: 1.5 km .* spacing of 313 km.* write "1500 km"/),
  ]);
  expect(faults('filter.localisation.support=800')).toEqual([expect.stringMatching(/^support: 0.8 km/)]);
  expect(faults('filter.localisation.cutoff=400 km')).toEqual([]);
  expect(faults('filter.localisation.cutoff=400 km', 'model.truncation=21')).toHaveLength(1);
  expect(faults('filter.method=ETKF')).toEqual([]);
});

it('warns of an ensemble that is too small for its localisation', () => {
  expect(localisationWarning(set('members=4'))).toMatch(/^4 members .* 3000 km.* at least 18 members\.$/);
  expect(localisationWarning(set('members=10'))).toMatch(/cutoff of at most 2200 km/);
  const enough = [
    set(),
    set('members=10', 'filter.localisation.cutoff=2200 km'),
    set('members=80', 'filter.preset=noaa-neuralgcm'),
    typed('model: { physics: moist }'),
  ];
  expect(enough.map(localisationWarning)).toEqual(enough.map(() => undefined));
});
