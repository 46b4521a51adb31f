import { expect, it } from 'vitest';
import { consoleWords } from '../../src/common/console-words.ts';
import { isLength, labelOf, valueText } from '../../src/common/setting-words.ts';
import { changeCells } from '../../src/common/tables.ts';
import { settingsFaults } from '../../src/engine/experiment/settings/faults.ts';
import { allKeys, choicesAt, lengthUnitAt, shapesAt } from '../../src/engine/experiment/settings/keys.ts';
import { remedyBy } from '../../src/engine/observations/readers/settings.ts';
import { catalogueOf } from '../../src/main/service/catalogue.ts';
import { JARGON } from '../console/legibility.ts';

const { identifiers, examples } = catalogueOf(false);
const worded = (message) => consoleWords(message, new Set(identifiers));

it('has words for every setting, its choices, its description and its absence', () => {
  const texts = allKeys().flatMap((path) => [
    labelOf(path),
    ...[undefined, ...choicesAt(path)].map((choice) => valueText(path, choice)),
    ...shapesAt(path).map(({ description = '' }) => worded(description)),
  ]);
  texts.push(...examples.map(({ description }) => worded(description)));
  expect(texts.filter((text) => JARGON.test(text))).toEqual([]);
});

it('shows in km exactly those lengths that are stored in metres', () => {
  expect(allKeys().filter(isLength)).toEqual(allKeys().filter((path) => lengthUnitAt(path) === 'm'));
});

it.each([
  [{ key: 'filter.localisation.cutoff', from: 3e6, to: 1.5e6 }, ['Filter: localisation: cutoff (km)', '3000', '1500']],
  [{ key: 'filter.localisation.weight', to: 'gaspariCohn' }, ['Filter: localisation: weight', 'off', 'Gaspari–Cohn']],
  [{ key: 'adaptiveInflation', to: { lengthM: 1e6 } }, ['Adaptive inflation', 'off', 'length (km): 1000']],
  [{ key: 'sources.a.myShips.errorHpa', to: 2 }, ['Error (hPa) of a.myShips', 'by kind', '2']],
  [{ key: 'sources.b.blocklist', to: ['shipOne'] }, ['Blocklist of b', 'none', 'shipOne']],
  [{ key: 'sources.new.csv', to: { name: 'new.csv', path: 'myData' } }, ['Source new.csv', 'none', 'myData']],
])('puts the change %j in words', (change, cells) => expect(changeCells(change)).toEqual(cells));

it("rewords the schema's messages and the command line's remedies, but not the names of files", () => {
  const faults = settingsFaults({ start: '2001-01-01', members: 1, timing: { windowHours: 9 }, seed: 0.5 });
  expect(faults.map(({ message }) => worded(message))).toEqual([
    'It must be at least 2',
    'it must be a whole number, not 0.5',
    'a window longer than "Length (h)" would use reports twice',
  ]);
  expect(worded(`/obs/dateOrder/model.csv: ${remedyBy('dateOrder', 'dmy')}.`)).toBe(
    '/obs/dateOrder/model.csv: set the source\'s "date order" to dmy.',
  );
  const inFile = 'experiment.yaml, line 3: filter.forgettingFactor: it is missing.';
  expect(worded(inFile)).toBe(inFile);
});
