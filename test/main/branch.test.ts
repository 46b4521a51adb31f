import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { branchExperiment } from '../../src/engine/experiment/branch.ts';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { editSettings } from '../../src/engine/experiment/settings/edit.ts';
import { attempt, windlass } from '../support/cli.ts';
import { digestsIn, eventsOf, tinyTwin } from '../support/experiments.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const FIRST = '2001-01-15T00:00Z';
let parent;

beforeAll(async () => {
  parent = await tinyTwin(scratch('parent'), { cycles: 3, members: 3 });
  writeFileSync(
    scratch('parent', 'ship.csv'),
    `time,station,lat,lon,elevation_m,variable,value,units\n${FIRST},A,0,0,0,slp,1010,hPa\n`,
  );
  editSettings(parent, [{ path: ['sources', 0], value: { name: 'ship', path: 'ship.csv' } }]);
  await eventsOf(parent);
});

it("without a change, goes on to its parent's very bits and leaves the parent as it was", async () => {
  const before = digestsIn(parent.path, /./);
  await windlass('branch', parent.path, '--cycle', FIRST, '--out', scratch('same'));
  await eventsOf(new ExperimentFolder(scratch('same')));
  const own = digestsIn(scratch('same'), /^cycles.*(analysis|feedback)\.nc$/);
  expect(Object.keys(own)).toHaveLength(4);
  expect(before).toMatchObject(own);
  expect(digestsIn(parent.path, /./)).toEqual(before);
});

it("takes its parent's present settings, with the changes asked for", async () => {
  editSettings(parent, [{ path: ['twin', 'blocklist'], value: ['007'] }]);
  const set = ['filter.forgettingFactor=0.8', 'filter.method=etkf'];
  const branch = await branchExperiment(parent, scratch('other'), { cycle: 'last', set }, () => undefined);
  expect(branch.settings()).toMatchObject({
    start: '2001-01-15T18:00:00Z',
    cycles: 4,
    filter: { method: 'ETKF', forgettingFactor: 0.8 },
    twin: { blocklist: ['007'] },
    sources: [{ path: scratch('parent', 'ship.csv') }],
  });
});

it.each([
  [{ cycle: '2001-01-15T03:00Z' }, 'has no cycle'],
  [{ cycle: 'all' }, 'one cycle'],
  [{ cycle: 'last', set: ['members=5'] }, 'members is 5'],
  [{ cycle: 'last', set: ['filter.forgetingFactor=1'] }, 'Did you mean filter.forgettingFactor'],
])('refuses %j, and makes nothing', async (request, reason) => {
  await expect(branchExperiment(parent, scratch('refused'), request, () => undefined)).rejects.toThrow(reason);
  expect(existsSync(scratch('refused'))).toBe(false);
});

it('says that a restart has been thinned, while a report still covers that cycle and has its alerts', async () => {
  for (const timeMs of parent.cycleTimes())
    for (const what of ['restart', 'analysis', 'feedback']) rmSync(parent.cycleFile(timeMs, what));
  const refused = await attempt('branch', parent.path, '--cycle', FIRST, '--out', scratch('thinned'));
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining('retention')]);
  await windlass('report', parent.path, '--out', scratch('report.html'));
  expect(readFileSync(scratch('report.html'), 'utf8')).toMatch(
    /3 cycles\s+from\s+2001-01-15 00:00.*ship&#34; is silent/s,
  );
  expect((await attempt('report', parent.path, '--out', parent.settingsFile)).code).toBe(2);
});
