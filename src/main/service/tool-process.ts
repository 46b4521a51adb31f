import type { ChildProcess } from 'node:child_process';
import { forkScript } from './child.ts';
import type { ToolRun } from './contract.ts';
import type { ToolRequest } from './tools.ts';

const KEPT_OUTPUT_CHARACTERS = 20_000;

/** As a POSIX shell would need it, so that the user can copy the command into a script. */
const quoted = (word: string): string => (/^[\w./:=,@+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

/** One run of the command line, and what it has printed so far. */
export class ToolProcess {
  state: ToolRun;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;

  constructor(tool: ToolRequest['tool'], words: readonly string[], onChange: () => void) {
    this.state = { tool, command: ['windlass', ...words].map(quoted).join(' '), output: '', status: 'running' };
    const print = (text: string): void => {
      this.state = { ...this.state, output: (this.state.output + text).slice(-KEPT_OUTPUT_CHARACTERS) };
      onChange();
    };
    this.child = forkScript('cli.js', words, ['ignore', 'pipe', 'pipe', 'ipc']);
    for (const stream of [this.child.stdout, this.child.stderr]) stream?.setEncoding('utf8').on('data', print);
    this.child.on('error', (error) => print(`${error.message}\n`));
    this.ended = new Promise((resolve) => {
      this.child.on('close', (code, signal) => {
        const { killed } = this.child;
        this.state = { ...this.state, status: code === 0 ? 'done' : killed ? 'cancelled' : 'failed' };
        print(signal && !killed ? `The process was killed by ${signal}.\n` : '');
        resolve();
      });
    });
  }

  /** Outputs are renamed into place when whole, so a cancelled tool spoils no file. */
  async cancel(): Promise<void> {
    this.child.kill();
    await this.ended;
  }
}
