// A worker thread for the tests: answers each job with its result.
import { parentPort } from 'node:worker_threads';
import { runDomainJob, type DomainJob } from '../../../src/engine/filters/domains.ts';

parentPort?.on('message', (job: DomainJob) => parentPort?.postMessage(runDomainJob(job)));
