// A damaged file can make the HDF5 library loop for ever, or leave its memory in disorder. So it runs in a thread that
// the caller waits for, and that is replaced after any failure.
import { existsSync } from 'node:fs';
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import { InputError } from '../../errors.ts';
import { packageFile } from '../../paths.ts';
import type { Hdf5Jobs, Hdf5Reply, Hdf5Request } from './hdf5-worker.ts';

/** What a call works on, from which its allowances follow. */
export interface Load {
  /** Names the file in messages. */
  readonly label: string;
  readonly fileBytes: number;
  /** The values asked for, and room to unpack a chunk. */
  readonly workBytes?: number;
}

const LONGEST_WAIT_MS = 600_000;
const TICK_MS = 200;

let thread: { worker: Worker; port: MessagePort; pulse: Int32Array } | undefined;

function start(): NonNullable<typeof thread> {
  const script = packageFile('out', 'main', 'hdf5.js');
  if (!existsSync(script)) throw new Error(`${script} is missing. Run "npm run build".`);
  const { port1, port2 } = new MessageChannel();
  const pulse = new Int32Array(new SharedArrayBuffer(4));
  // What the library prints is left unread: its failures come back as replies.
  const quiet = { stdout: true, stderr: true, execArgv: [] };
  const worker = new Worker(script, { ...quiet, workerData: { port: port2, pulse }, transferList: [port2] });
  // The caller of a thread that died has been told so by the time that this event comes.
  worker.on('error', () => undefined).unref();
  return { worker, port: port1, pulse };
}

/** Only time in which the process computes counts against `busyMs`, so that a slow disk is not taken for a loop. */
function awaitReply({ port, pulse }: NonNullable<typeof thread>, busyMs: number): Hdf5Reply {
  for (let [waited, busy] = [0, 0]; waited < LONGEST_WAIT_MS && busy < busyMs;) {
    const beats = Atomics.load(pulse, 0);
    const received = receiveMessageOnPort(port);
    if (received) return received.message as Hdf5Reply;
    const before = process.cpuUsage();
    Atomics.wait(pulse, 0, beats, TICK_MS);
    const { user, system } = process.cpuUsage(before);
    if (Atomics.load(pulse, 0) !== beats) [waited, busy] = [0, 0];
    else [waited, busy] = [waited + TICK_MS, busy + Math.min((user + system) / 1000, TICK_MS)];
  }
  return { failure: 'the HDF5 library did not finish with it' };
}

export function callHdf5<Job extends keyof Hdf5Jobs>(
  job: Job,
  argument: Parameters<Hdf5Jobs[Job]>[0],
  { label, fileBytes, workBytes = 0 }: Load,
): ReturnType<Hdf5Jobs[Job]> {
  thread ??= start();
  // The index of a file's chunks takes far more room in memory than on disk.
  const memoryBytes = 2 ** 27 + 64 * fileBytes + workBytes;
  thread.port.postMessage({ job, argument, memoryBytes } satisfies Hdf5Request);
  const reply = awaitReply(thread, 10_000 + fileBytes / 1e3 + workBytes / 1e4);
  if ('result' in reply) return reply.result as ReturnType<Hdf5Jobs[Job]>;
  void thread.worker.terminate();
  thread = undefined;
  if ('refusal' in reply) throw new InputError(`${label}: ${reply.refusal}.`);
  throw new InputError(
    `${label}: this NetCDF-4 file cannot be ${job === 'write' ? 'written' : 'read'} (${reply.failure}). Download it ` +
      'again or, if it is compressed by another method than deflate, convert it with "nccopy -F none".',
  );
}
