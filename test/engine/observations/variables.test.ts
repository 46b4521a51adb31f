import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { feedbackToDataset } from '../../../src/engine/observations/feedback-netcdf.ts';
import { findMeasure, MEASURES } from '../../../src/engine/observations/readers/measures.ts';
import { VARIABLE_TABLE } from '../../../src/engine/observations/variables/table.ts';
import { batch, control, RELEASED_VARIABLES } from './fixtures.ts';

it.each(RELEASED_VARIABLES)('keeps the code %i for %s in %s, as users have stored it', (code, name, units) => {
  expect(VARIABLE_TABLE.filter((entry) => entry.code === code)).toMatchObject([{ name, units }]);
  const feedback = control([batch([{ variable: { name, units }, pressureHpa: 500 }])]);
  const { values, attributes } = feedbackToDataset(feedback).variables.variable;
  expect([...values]).toEqual([code]);
  expect(JSON.parse(attributes.table)[code]).toEqual({ name, units });
});

it('gives no spelling to two measures', () => {
  for (const measure of MEASURES) {
    for (const spelling of [measure.name, ...measure.synonyms]) expect(findMeasure(spelling)).toBe(measure);
  }
});

it('can be loaded by the console, because it imports neither Node nor a package', () => {
  const files = new Set([resolve('src/common/quantities.ts')]);
  for (const file of files) {
    for (const [, specifier] of readFileSync(file, 'utf8').matchAll(/^import (?!type )[^;]*'([^']+)';/gm)) {
      expect(specifier, `an import of ${file}`).toMatch(/^\./);
      files.add(resolve(dirname(file), specifier));
    }
  }
  expect(files).toContain(resolve('src/engine/observations/variables/table.ts'));
});
