// Loaded into a run. Once the path CRASH_AFTER exists, a worker thread ends at its next job, as CRASH_BY says.
import { existsSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';

const reply = parentPort?.postMessage.bind(parentPort);
if (reply) {
  parentPort.postMessage = (message) => {
    if (!existsSync(process.env.CRASH_AFTER)) return reply(message);
    if (process.env.CRASH_BY === 'exit') process.exit(7);
    setImmediate(() => {
      throw new RangeError('Array buffer allocation failed');
    });
  };
}
