import type { ChildProcess } from 'node:child_process';
import type { RunEvent } from '../../engine/run/events.ts';
import { forkScript } from './child.ts';
import type { RunnerMessage, RunnerOptions } from './runner.ts';

/** A cycle is committed whole or not at all, so a run that does not stop in this time can safely be killed. */
const STOP_GRACE_MS = 10_000;
const KEPT_OUTPUT_CHARACTERS = 1500;

/** The host's end of a running experiment. */
export class RunProcess {
  /** Gives the reason if the run failed, and null if it finished or was stopped. */
  readonly ended: Promise<string | null>;
  private readonly child: ChildProcess;
  private stopped = false;

  constructor(path: string, options: RunnerOptions, onEvent: (event: RunEvent) => void) {
    this.child = forkScript('runner.js', [path, JSON.stringify(options)], ['ignore', 'ignore', 'pipe', 'ipc']);
    let output = '';
    let reason: string | undefined;
    this.child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-KEPT_OUTPUT_CHARACTERS);
    });
    this.child.on('message', (message: RunnerMessage) => {
      if (message.type === 'failed') reason = message.message;
      else onEvent(message);
    });
    this.child.on('error', (error) => (reason ??= `The engine's process failed: ${error.message}`));
    this.ended = new Promise((resolve) => {
      this.child.on('close', (code, signal) => {
        const how = signal ? `was killed by ${signal}` : `ended with code ${code}`;
        const crash = `The engine's process ${how}. The finished cycles are kept.\n${output}`.trim();
        resolve(this.stopped || code === 0 ? null : (reason ?? crash));
      });
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  pause(): void {
    if (this.child.connected) this.child.send('pause');
  }

  async stop(): Promise<void> {
    this.stopped = true;
    if (this.child.connected) this.child.send('stop');
    const timer = setTimeout(() => this.child.kill('SIGKILL'), STOP_GRACE_MS);
    await this.ended;
    clearTimeout(timer);
  }
}
