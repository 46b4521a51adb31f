// Runs under real Slurm store the same bits as a local one, whatever befalls the tasks and the driver.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { ExperimentFolder } from '../../../../../src/engine/experiment/folder.ts';
import { runExperiment } from '../../../../../src/engine/run/run.ts';
import { restartWithScaled } from '../../../../support/broken-member.ts';
import { SMALL_TWIN, startWindlass, windlass } from '../../../../support/cli.ts';
import { storedBits } from '../../../../support/digests.ts';
import { describeIf } from '../../../../support/requirements.ts';
import { scratchFolder } from '../../../../support/scratch.ts';
import { slurmNeeds, startSlurm, until } from '../../../../support/slurm.ts';

const scratch = scratchFolder();

describeIf(slurmNeeds(), 'a run under Slurm', () => {
  let slurm, env, local;
  const fault = (name) => writeFileSync(scratch('faults', name), '');
  const mend = (name) => rmSync(scratch('faults', name));
  const queue = (format, ...flags) =>
    slurm
      .call('squeue', '--noheader', '--array', `--format=${format}`, ...flags)
      .split('\n')
      .filter(Boolean);
  const submitted = () => queue('%i', '--states=all');
  const run = (folder, more = {}) => startWindlass(['run', folder, '--tasks', 1, '--cycles', 1], { ...env, ...more });

  async function init(name, ...settings) {
    const set = ['executor=slurm', 'slurm.membersPerTask=3', ...settings].flatMap((setting) => ['--set', setting]);
    await windlass('init', scratch(name), ...SMALL_TWIN, ...set);
    return scratch(name);
  }

  function outcomes(folder) {
    const stage = existsSync(join(folder, 'slurm')) && readdirSync(join(folder, 'slurm'))[0];
    const names = stage ? readdirSync(join(folder, 'slurm', stage)) : [];
    return names
      .filter((name) => name.startsWith('outcome'))
      .map((name) => [name, statSync(join(folder, 'slurm', stage, name)).ino]);
  }

  beforeAll(async () => {
    slurm = await startSlurm('MaxArraySize=3\n');
    const preload = new URL('task-faults.js', import.meta.url);
    env = { ...slurm.env, TASK_FAULTS: scratch('faults'), NODE_OPTIONS: `--import=${preload}` };
    await windlass('init', scratch('local'), ...SMALL_TWIN, '--cycles', 2);
    await windlass('run', scratch('local'), '--tasks', 1);
    local = storedBits(scratch('local'));
  });
  afterAll(() => slurm?.stop());
  beforeEach(async () => {
    rmSync(scratch('faults'), { recursive: true, force: true });
    mkdirSync(scratch('faults'));
    for (const client of ['sbatch', 'squeue']) slurm.around(client);
    await until(() => !queue('%i').length, 'an empty queue');
    return () => void vi.unstubAllEnvs();
  });

  it('resubmits a task that is killed midway, in a folder with an awkward name, and tells its progress', async () => {
    const settings = [
      'partition=other',
      'account=a b;$(touch x)',
      'timeLimitMinutes=7',
      'gpusPerTask=1',
      'memoryMb=900',
    ];
    const folder = await init(`été 100%j \\ "$HOME" it's`, ...settings.map((setting) => `slurm.${setting}`));
    fault('die-midway-0');
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    const events = [];
    await runExperiment(new ExperimentFolder(folder), { cycles: 2, tasks: 1, onEvent: (event) => events.push(event) });

    expect(storedBits(folder)).toEqual(local);
    expect(new Set(queue('%P|%a|%l|%b|%m', '--states=all'))).toEqual(
      new Set(['other|a b;$(touch x)|7:00|gres:gpu:1|900M']),
    );
    expect(submitted()).toHaveLength(5);
    expect(events.filter(({ type }) => type === 'warning').map(({ message }) => message)).toContainEqual(
      expect.stringMatching(/task \d+_0 \(members 0 to 2\) ended as FAILED.*retry 1 of 3/),
    );
    const retried = events.find(({ tasks }) => tasks?.jobs?.[0]?.attempt === 2).tasks;
    expect(retried.jobs[0]).toMatchObject({ members: [0, 1, 2], state: 'PENDING' });
    expect(retried.members.slice(0, 3)).toEqual(['done', 'waiting', 'waiting']);
    expect(existsSync(join(folder, 'slurm'))).toBe(false);
  });

  it('takes over the jobs of a driver that was killed before it heard their id, though squeue fails at first', async () => {
    const folder = await init('killed');
    const before = submitted().length;
    fault('hold-1');
    slurm.around('sbatch', 'real "$@" >/dev/null; kill -KILL $PPID');
    expect((await run(folder).ended).code).toBeNull();
    await until(() => outcomes(folder).length === 3, 'the first task');

    slurm.around('sbatch');
    fault('no-answer');
    const failOnce = 'if rm "$TASK_FAULTS/no-answer" 2>/dev/null; then echo "Socket timed out" >&2; exit 1; fi';
    slurm.around('squeue', `${failOnce}; real "$@"; rm -f "$TASK_FAULTS/hold-1"`);
    expect(await run(folder).ended).toMatchObject({ code: 0, stderr: expect.stringContaining('Socket timed out') });
    expect(submitted()).toHaveLength(before + 2);
    expect(storedBits(folder)).toEqual(local.slice(0, 1));
  });

  it('cancels its jobs when stopped, keeps the finished members, and outlasts pre-emption', async () => {
    const folder = await init('stopped');
    fault('hold-1');
    const first = run(folder);
    await until(() => outcomes(folder).length === 3, 'the first task');
    const kept = outcomes(folder);
    first.child.kill('SIGINT');
    expect(await first.ended).toMatchObject({ stderr: expect.stringContaining('Stopped') });
    await until(() => !queue('%i').length, 'the cancelled task to end');

    const second = run(folder);
    await until(() => queue('%T')[0] === 'RUNNING', 'the second task');
    expect(queue('%K')).toEqual(['1']);
    expect(outcomes(folder)).toEqual(kept);
    slurm.call('sbatch', '--partition=urgent', '--cpus-per-task=2', '--output=/dev/null', '--wrap=true');
    await until(() => queue('%i', '--states=PREEMPTED').length, 'the pre-emption');
    mend('hold-1');
    expect(await second.ended).toMatchObject({ code: 0, stderr: expect.stringContaining('ended as PREEMPTED') });
    expect(storedBits(folder)).toEqual(local.slice(0, 1));
  });

  it('replaces a member as a local run does, with an incremental update as a second array', async () => {
    const initial = restartWithScaled(scratch('local'), 1, 'vorticity', 100, scratch('unstable.nc'));
    const set = [
      'failedMember=replace',
      'increments.incremental=true',
      'slurm.membersPerTask=5',
      'slurm.cpusPerTask=2',
    ];
    const before = submitted().length;
    for (const executor of ['local', 'slurm']) {
      const settings = [...set, `executor=${executor}`].flatMap((setting) => ['--set', setting]);
      await windlass('init', scratch(`replaced-${executor}`), '--initial', initial, ...settings);
      expect(await run(scratch(`replaced-${executor}`)).ended).toMatchObject({
        code: 0,
        stderr: expect.stringContaining('Member 1 blew up'),
      });
    }
    expect(submitted()).toHaveLength(before + 2);
    expect(storedBits(scratch('replaced-slurm'))).toEqual(storedBits(scratch('replaced-local')));
  });

  it('gives up after its retries, with the log', async () => {
    const folder = await init('failing', 'slurm.retries=1', 'slurm.membersPerTask=5');
    const before = submitted().length;
    fault('fail');
    const { code, stderr } = await run(folder).ended;
    expect(stderr).toMatch(/members 0 to 3 and the truth\) ended as FAILED, on attempt 2 of 2[^]*This node is broken/);
    expect([code, submitted().length - before]).toEqual([1, 2]);
  });

  it.each([
    ['NONE', {}],
    ['HOME,EXTRA=a b', { EXTRA: 'a b' }],
  ])("gives tasks the driver's environment under SBATCH_EXPORT=%s", async (SBATCH_EXPORT, assigned) => {
    const folder = await init(`export ${SBATCH_EXPORT}`, 'slurm.membersPerTask=5');
    const needed = { WINDLASS_YET_TO_COME: 'a,b=c', LD_LIBRARY_PATH: scratch('lib') };
    fault('environment');
    expect((await run(folder, { ...needed, SBATCH_EXPORT }).ended).code).toBe(0);
    expect(JSON.parse(readFileSync(scratch('faults', 'environment'), 'utf8') || '{}')).toMatchObject({
      ...needed,
      ...assigned,
      PATH: env.PATH,
      ELECTRON_RUN_AS_NODE: '1',
    });
    expect(storedBits(folder)).toEqual(local.slice(0, 1));
  });

  it('splits an array that exceeds MaxArraySize', async () => {
    const folder = await init('split', 'slurm.membersPerTask=1');
    const before = submitted().length;
    expect((await run(folder).ended).code).toBe(0);
    expect(submitted()).toHaveLength(before + 5);
    expect(storedBits(folder)).toEqual(local.slice(0, 1));
  });

  // Slurm enforces these limits only with an accounting database, so its answer is given here.
  const refusal = (limit) =>
    `printf 'sbatch: error: %s\\n' ${limit} "Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)" >&2; exit 1`;

  it('goes on in smaller arrays under a submit limit', async () => {
    const folder = await init('limited');
    const isOver = '[ -n "$(squeue --noheader)" ] || echo "$*" | grep -q -- "--array=[0-9]*,"';
    slurm.around('sbatch', `if ${isOver}; then ${refusal('QOSMaxSubmitJobPerUserLimit')}; fi; real "$@"`);
    const { code, stderr } = await run(folder).ended;
    expect(stderr).toMatch(/\(QOSMaxSubmitJobPerUserLimit\), so tasks are submitted as others end/);
    expect(code).toBe(0);
    expect(storedBits(folder)).toEqual(local.slice(0, 1));
  });

  it('stops at once if a limit leaves no room, and tells a submit limit from others', async () => {
    const folder = await init('shut-out');
    const noRoom = /no room for even one task.*slurm\.membersPerTask/;
    for (const [limit, message] of [
      ['AssocMaxSubmitJobLimit', noRoom],
      ['QOSGrpSubmitJobsLimit', noRoom],
      ['MaxSubmitJobsPerAccount', noRoom],
      ['QOSMaxWallDurationPerJobLimit', /Slurm refused the job.*QOSMaxWallDuration/],
    ]) {
      slurm.around('sbatch', refusal(limit));
      expect(await run(folder).ended).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
    }
  });

  it("passes on Slurm's refusal as bad input", async () => {
    const { code, stderr } = await run(await init('refused', 'slurm.partition=--wrap=x')).ended;
    expect(stderr).toMatch(/Slurm refused the job.*invalid partition specified: --wrap=x/);
    expect(code).toBe(2);
  });
});
