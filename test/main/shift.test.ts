// What the command line and the report tell someone who comes on duty.
import { once } from 'node:events';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { logFile, readLog } from '../../src/engine/experiment/log.ts';
import { logStop, runStateOf } from '../../src/engine/experiment/run-state.ts';
import { editSettings } from '../../src/engine/experiment/settings/edit.ts';
import { summaryLine } from '../../src/main/cli/summary.ts';
import { reportPage } from '../../src/main/report/page.ts';
import { attempt, startWindlass, statusOf, windlass } from '../support/cli.ts';
import { digestsIn, eventsOf, tinyTwin } from '../support/experiments.ts';
import { at, reportsAt } from '../support/feeds.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const set = ['model.physics=dry'];
const reportOf = (folder, timeMs = folder.cycleTimes().at(-1)) => reportPage(folder, { timeMs });

describe('a killed run', () => {
  let folder, count, whileAlive;
  const copy = (name) => (cpSync(folder.path, scratch(name), { recursive: true }), new ExperimentFolder(scratch(name)));

  beforeAll(async () => {
    folder = await tinyTwin(scratch('killed'), { cycles: 1, set });
    const { child, ended } = startWindlass(['run', folder.path, '--cycles', 200, '--tasks', 1]);
    await once(child.stdout, 'data');
    whileAlive = runStateOf(folder);
    child.kill('SIGKILL');
    await ended;
    count = `${folder.cycleTimes().length} of 200 cycles`;
  });

  it('is dead to the status, the log and the report, which write nothing', async () => {
    expect(whileAlive).toMatchObject({ state: 'running', cyclesWanted: 200 });
    const before = digestsIn(folder.path, /./);
    expect(await attempt('status', folder.path, '--check')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(`${count} done; .* died .*\n[^]*Z  died `),
      stderr: expect.stringContaining(`The run died with ${count} done`),
    });
    expect((await statusOf(folder.path)).run).toMatchObject({ state: 'died', cyclesWanted: 200 });
    expect(reportOf(folder)).toMatch(RegExp(`class="alert red"><p>[^<]*The run died with ${count}`));
    expect(digestsIn(folder.path, /./)).toEqual(before);
  });

  it.each(['run.lock', 'events.jsonl'])('is known without its %s', (name) => {
    const other = copy(`without-${name}`);
    rmSync(join(other.path, name));
    expect(runStateOf(other).state).toBe('died');
  });

  it('is known while the settings have a fault', () => {
    const other = copy('mistyped');
    writeFileSync(other.settingsFile, 'membres: 2');
    expect(runStateOf(other)).toMatchObject({ state: 'died', cyclesWanted: 200 });
  });

  it('is not dead if the user had asked it to stop', () => {
    const other = copy('stopped');
    logStop(other);
    expect(runStateOf(other)).toMatchObject({ state: 'stopped', cyclesWanted: 200 });
  });

  it('stays dead until a run does something, and is in the log once', async () => {
    const other = copy('resumed');
    await eventsOf(other);
    await expect(eventsOf(other, { backTo: '1999-01-01' })).rejects.toThrow('no cycle');
    expect(runStateOf(other)).toMatchObject({ state: 'died', cyclesWanted: 200 });
    await eventsOf(other, { cycles: other.cycleTimes().length + 1 });
    const types = readLog(other).entries.map(({ type }) => type);
    expect(types.filter((type) => !['warning', 'alert'].includes(type)).join()).toBe('started,died,started,finished');
    expect(runStateOf(other).state).toBe('finished');
  });
});

describe('alerts', () => {
  let folder;
  beforeAll(async () => {
    writeFileSync(scratch('buoy.csv'), reportsAt(0));
    folder = await tinyTwin(scratch('alerts'), { cycles: 3, members: 8, obs: [scratch('buoy.csv')], set });
    await eventsOf(folder);
  });

  function failMember(hours, failedMembers = [{ member: 1, stage: 'forecast', reason: 'NaN', replacedBy: [0] }]) {
    const record = { ...folder.record(at(hours)), failedMembers };
    writeFileSync(join(folder.cycleFolder(at(hours)), 'cycle.json'), JSON.stringify(record));
  }

  it('fail the check only if they are red and in the last cycle, acknowledged or not', async () => {
    failMember(6);
    const passed = await attempt('status', folder.path, '--check', '--json');
    expect([passed.code, passed.stderr]).toEqual([0, '']);
    expect(JSON.parse(passed.stdout).alerts).toEqual(
      expect.arrayContaining(
        [
          { cycle: '2001-01-15T06:00:00Z', kind: 'failed member', severity: 'red', message: expect.any(String) },
          { cycle: '2001-01-15T12:00:00Z', kind: 'silent source', severity: 'amber' },
        ].map((alert) => expect.objectContaining(alert)),
      ),
    );
    failMember(12);
    expect(await windlass('acknowledge', folder.path, '--kind', 'failed member', '--note', '<b>Seen</b>')).toBe(
      'Acknowledged: Member 1 failed\n',
    );
    expect(await attempt('status', folder.path, '--check')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/Alerts of the last cycle:\nred alert.*Member 1 failed.*Acknowledged.*Seen/),
      stderr: expect.stringMatching(/^red alert, 2001-01-15T12:00:00Z: Member 1 failed/),
    });
    expect((await attempt('acknowledge', folder.path, '--kind', 'none such')).code).toBe(2);
  });

  it("are in the report with the warnings and blocks, and users' words stay text", async () => {
    const options = ['--source', 'buoy', '--reason', '<i>Adrift\u001b[2J', '--hours', 12];
    expect(await attempt('block', folder.path, 'H0', ...options)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('no report from H0'),
    });
    await eventsOf(folder, { cycles: 4 });
    const page = reportOf(folder);
    expect(page).toMatch(/warning<\/td>[^]*has no report from 2001-01-15T15:00:00Z/);
    expect(page).toMatch(/Stations blocked[^]*H0[^]*2001-01-16 06:00[^]*Adrift/);
    expect(page).toMatch(/Acknowledged at [^<]*Seen/);
    expect(page).not.toMatch(/<i>Adrift|<b>Seen/);
    expect(reportOf(folder, at(6))).not.toMatch(/no report from 2001-01-15T09/);
    expect(await windlass('log', folder.path)).toContain('until 2001-01-16T06:00:00Z. Reason: <i>Adrift [2J');
    expect(await windlass('unblock', folder.path, 'H0', '--source', 'buoy')).toContain('no longer blocked');
  });

  it("keep a branch's warnings, and give lengths in km", async () => {
    await windlass('branch', folder.path, '--set', 'filter.method=LNETF', '--out', scratch('branch'));
    editSettings(new ExperimentFolder(scratch('branch')), [
      { path: ['filter', 'localisation', 'cutoff'], value: 1.2e6 },
    ]);
    expect(await windlass('log', scratch('branch'))).toMatch(
      /warning +filter.forgettingFactor[^]*"1500 km" -> "1200 km"/,
    );
    expect(reportOf(folder)).toContain('cutoff: 3000 km');
  });

  it('come with the fit of the stored analysis, in the cycles that have recorded one', async () => {
    const { storedFit, ...older } = folder.record(at(0));
    expect(await windlass('status', folder.path)).toContain(
      ` stored ${storedFit.analysis.pressure.assimilated.toFixed(2)} spread`,
    );
    expect(summaryLine(older)).toMatch(/O-A [\d.]+ spread/);
  });

  it('need no log, which the first release did not keep', async () => {
    rmSync(logFile(folder));
    expect(await statusOf(folder.path)).toMatchObject({ run: { state: 'finished' }, alerts: expect.any(Array) });
    expect(reportOf(folder)).toMatch(/is silent[^]*The log is empty/);
  });
});
