// Loaded into every process of a run. Files in the folder TASK_FAULTS tell Slurm's tasks how to misbehave.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';

const task = process.env.SLURM_ARRAY_TASK_ID;
const fault = (name) => join(process.env.TASK_FAULTS, name);

if (task !== undefined && isMainThread) {
  if (existsSync(fault('environment'))) writeFileSync(fault('environment'), JSON.stringify(process.env));
  if (existsSync(fault('fail'))) throw new Error('This node is broken.');
  while (existsSync(fault(`hold-${task}`))) await setTimeout(100);
  if (existsSync(fault(`die-midway-${task}`))) {
    rmSync(fault(`die-midway-${task}`));
    // A task logs each member once it is stored.
    process.stdout.write = () => process.kill(process.pid, 'SIGKILL');
  }
}
