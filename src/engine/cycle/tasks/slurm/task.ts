// One task of a job array: `slurm-task.js FOLDER MEMBERS_PER_TASK THREADS OFFSET`. Its number is its index in the
// array plus the offset. It runs those of its members that have no outcome yet.
import { setTimeout } from 'node:timers/promises';
import { deviceLabel, whySlow } from '../../../compute/device-names.ts';
import { messageOf } from '../../../errors.ts';
import { VERSION } from '../../../version.ts';
import { memberOf, startWorkers, ThreadRunner, type ItemOf, type JobName } from '../runner.ts';
import { Exchange, FILE_DELAY_MS, itemsOfTask, type ExchangeFile } from './exchange.ts';
import type { Delivery, TaskRequest } from './runner.ts';

async function awaited<Data>(exchange: Exchange, name: ExchangeFile): Promise<Data> {
  for (let waitedMs = 0; waitedMs <= FILE_DELAY_MS; waitedMs += 1000) {
    const data = exchange.names().has(name) ? exchange.read<Data>(name) : undefined;
    if (data !== undefined) return data;
    await setTimeout(1000);
  }
  throw new Error(`${exchange.path}: "${name}" cannot be read here. The experiment must be on a shared file system.`);
}

async function runTask(exchange: Exchange, task: number, perTask: number, threads: number): Promise<void> {
  const { version, model, job, common, count } = await awaited<TaskRequest>(exchange, 'request');
  if (version !== VERSION) throw new Error(`The driver is Windlass ${version}, but this node has ${VERSION}.`);
  const left = itemsOfTask(task, perTask, count).filter((n) => !exchange.read(`outcome-${n}`));
  if (!left.length) return;
  const pool = startWorkers(Math.min(threads, left.length));
  try {
    const runner = await ThreadRunner.open(pool, model);
    const items = await Promise.all(left.map((n) => awaited<ItemOf<JobName>>(exchange, `item-${n}`)));
    const device = deviceLabel(runner.model.device);
    const warning = whySlow(runner.model.device);
    await runner.run(
      { job, common, items },
      () => {},
      (k, outcome) => {
        exchange.write(`outcome-${left[k]}`, { outcome, device, warning } satisfies Delivery);
        process.stdout.write(`${job} of member ${memberOf(items[k])} done on ${device}\n`);
      },
    );
  } finally {
    await pool.close();
  }
}

const [folder, perTask, threads, offset = 0] = process.argv.slice(2);
const task = Number(process.env.SLURM_ARRAY_TASK_ID) + Number(offset);
try {
  await runTask(new Exchange(folder), task, Number(perTask), Number(threads));
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = 1;
}
