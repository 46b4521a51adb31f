import { expect, it } from 'vitest';
import { runningText, timeLeft } from '../../src/renderer/shell/run-status.ts';

const progress = (stage, fraction, tasks) => ({ cycles: 10, activity: { type: 'progress', stage, fraction, tasks } });

it("counts the members that are done, and Slurm's jobs by state", () => {
  const jobs = ['RUNNING', 'PENDING', 'PENDING'].map((state) => ({ state }));
  const run = progress('forecast', 0.25, { members: ['done', 'running', 'waiting', 'waiting'], jobs });
  expect(runningText(run, 2)).toBe('Cycle 3 of 10 · forecast · 1 of 4 members · jobs: 1 running, 2 pending');
});

it('gives the time left from the latest cycles, and none before the first', () => {
  const done = [900, 60, 60, 61, 59, 60].map((seconds) => ({ seconds }));
  expect(timeLeft(progress('reports', 0), 6, done)).toBe('about 4 min left');
  expect(timeLeft({ ...progress('analysis', 0.5), ending: 'pause' }, 6, done)).toBe('about 15 s left');
  expect(timeLeft(progress('forecast', 0.5), 0, [])).toBeUndefined();
});
