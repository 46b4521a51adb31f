import { SingleBar } from 'cli-progress';
import type { Stage } from '../../engine/cycle/progress.ts';

/** A bar on a terminal. A log gets only the cold start's steps, since each cycle has its summary line. */
export class ProgressDisplay {
  private readonly bar = new SingleBar({
    format: '{label} [{bar}] {percentage}%',
    barsize: 24,
    clearOnComplete: true,
    // Wrapping stays on: with it off, a killed run would leave the terminal that way.
    linewrap: true,
    stream: process.stderr,
  });
  private shown = false;
  private loggedQuarter = -1;

  show(heading: string, stage: Stage, fraction: number): void {
    if (process.stderr.isTTY) {
      const label = `${heading} ${stage.padEnd(10)}`;
      if (!this.shown) this.bar.start(1, 0, { label });
      this.shown = true;
      this.bar.update(fraction, { label });
    } else if (stage === 'cold start' && Math.floor(4 * fraction) > this.loggedQuarter) {
      this.loggedQuarter = Math.floor(4 * fraction);
      console.error(`cold start ${25 * this.loggedQuarter}%`);
    }
  }

  /** Makes way for a line of text. */
  clear(): void {
    if (this.shown) this.bar.stop();
    this.shown = false;
  }
}
