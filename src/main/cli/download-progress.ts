export interface Output {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

/** A slow download is shown at least this often, so that it is not taken for a hang. */
const QUIET_MS = { terminal: 1000, log: 15_000 };

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);

/** A terminal gets one line that is rewritten; a log gets a line for every tenth. */
export class DownloadProgress {
  private shown?: { readonly step: number; readonly timeMs: number };

  constructor(
    private readonly name: string,
    private readonly output: Output = process.stderr,
  ) {}

  show(bytes: number, totalBytes: number | undefined): void {
    const { isTTY } = this.output;
    const step = Math.floor(((isTTY ? 100 : 10) * bytes) / (totalBytes ?? 1e8));
    if (step === this.shown?.step && Date.now() - this.shown.timeMs < QUIET_MS[isTTY ? 'terminal' : 'log']) return;
    this.shown = { step, timeMs: Date.now() };
    const line = `${this.name}: ${megabytes(bytes)}${totalBytes ? ` of ${megabytes(totalBytes)}` : ''} MB`;
    this.output.write(isTTY ? `\r${line}` : `${line}\n`);
  }

  /** Makes way for a line of text. */
  end(): void {
    if (this.output.isTTY && this.shown) this.output.write('\n');
    this.shown = undefined;
  }
}
