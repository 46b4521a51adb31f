import { expect, it } from 'vitest';
import { lknetf } from '../../src/engine/filters/methods/lknetf.ts';
import { METHODS, nameOf } from '../../src/engine/filters/methods.ts';
import { attempt, windlass } from '../support/cli.ts';

it("lists every method with PDAF's number", async () => {
  const listing = await windlass('methods');
  for (const method of METHODS) expect(listing).toMatch(new RegExp(`^${nameOf(method)} +${method.pdafType} `, 'm'));
});

it('lists the options and defaults of one', async () => {
  const listing = await windlass('methods', 11);
  for (const option of Object.keys(lknetf.schema.shape).slice(1)) expect(listing).toContain(`  ${option}: `);
  expect(listing).toContain(
    'transform: randomRotation | deterministic (default randomRotation; in an experiment deterministic)',
  );
  expect(listing).toContain('localisation.vertical.cutoff: ');
});

it('refuses an unknown name', async () => {
  expect(await attempt('methods', 'kalman')).toMatchObject({ code: 2, stderr: expect.stringContaining('Choose SEIK') });
});
