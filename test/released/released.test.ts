// Whatever a release let users name must still be there, and take all that it took. Additions pass.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { complaintsAbout } from './library.ts';
import { breaksBetween, pinnedReleases, readPins, releaseFolder } from './pins.ts';
import { SURFACES } from './surfaces.ts';

it.each(Object.keys(SURFACES))('keeps the %s of every release', async (name) => {
  const present = await SURFACES[name]();
  expect(pinnedReleases()).not.toEqual([]);
  for (const release of pinnedReleases()) expect(breaksBetween(readPins(release, name), present), release).toEqual([]);
});

const programs = pinnedReleases().map((release) => [release, join(releaseFolder(release), 'program.ts')]);

it.each(programs.filter(([, path]) => existsSync(path)))('compiles a program written for %s', (_, path) => {
  expect(complaintsAbout(path)).toEqual([]);
});

describe('the comparison with a release', () => {
  const size = { types: ['integer'], least: 1, most: 9 };
  const mode = { types: ['string'], choices: ['a', 'b'], required: true };
  const released = { run: {}, 'run size': size, 'run mode': mode, 'run name': { types: ['string'] } };

  it.each([
    ['an optional key', { 'run more': {} }],
    ['a new section with a required key', { 'run more': {}, 'run more key': { required: true } }],
    ['a further choice', { 'run mode': { ...mode, choices: ['a', 'c', 'b'] } }],
    ['any text in place of choices, and no longer required', { 'run mode': { types: ['string'] } }],
    ['a wider type and range', { 'run size': { types: ['number'], least: 0 } }],
  ])('passes %s', (_, change) => expect(breaksBetween(released, { ...released, ...change })).toEqual([]));

  it.each([
    ['run more: it is new, and required', { 'run more': { required: true } }],
    ['run size: required was not set, and is true', { 'run size': { ...size, required: true } }],
    ['run size: most was 9, and is 8', { 'run size': { ...size, most: 8 } }],
    ['run size: types was ["integer"], and is ["string"]', { 'run size': { ...size, types: ['string'] } }],
    ['run mode: choices was ["a","b"], and is ["a"]', { 'run mode': { ...mode, choices: ['a'] } }],
    ['run name: choices was not set, and is ["a"]', { 'run name': { types: ['string'], choices: ['a'] } }],
    ['run: takes was not set, and is "a value"', { run: { takes: 'a value' } }],
  ])('says "%s"', (message, change) => expect(breaksBetween(released, { ...released, ...change })).toEqual([message]));

  it('says what is gone', () => expect(breaksBetween({ run: {} }, {})).toEqual(['run: it is gone']));
});
