import { InputError } from '../errors.ts';
import { readSettingsText, SettingsText } from '../experiment/settings/file.ts';
import type { Settings } from '../experiment/settings/schema.ts';

/** The settings in force in a run. A slip in an edit must not end a run that nobody is watching, so it only warns. */
export class SettingsWatch {
  current: Settings;
  /** The file's text, or why it could not be read. */
  private seen: string;

  /** `check` refuses settings that the run cannot go on with. */
  constructor(
    private readonly path: string,
    private readonly check: (settings: Settings) => void,
    private readonly warn: (message: string) => void,
  ) {
    this.seen = readSettingsText(path);
    this.current = new SettingsText(this.seen, path).settings();
  }

  /** Takes up the file's settings if they are usable, and says whether they are new. */
  refresh(): boolean {
    const before = this.seen;
    let text: string | undefined;
    try {
      this.seen = text = readSettingsText(this.path);
      if (text === before) return false;
      const settings = new SettingsText(text, this.path).settings();
      if (JSON.stringify(settings) === JSON.stringify(this.current)) return false;
      this.check(settings);
      this.current = settings;
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.seen = text ?? error.message;
      if (this.seen !== before) this.warn(`The run goes on with the settings that it had. ${error.message}`);
      return false;
    }
  }
}
