// Electron's entry point.
import { parseArgs } from 'node:util';
import { app, dialog } from 'electron';
import { messageOf } from '../../engine/errors.ts';
import { ConsoleService } from '../service/service.ts';
import { EXPERIMENT_SWITCH, READY_LINE, START_SWITCH } from './channels.ts';
import { openWindow } from './window.ts';

/** The `appId` of the installer, without which Windows shows no notification. */
const APP_ID = 'org.windlass.console';

async function open(): Promise<void> {
  if (process.platform === 'win32') app.setAppUserModelId(app.isPackaged ? APP_ID : process.execPath);
  // Chromium's own switches are among them.
  const { values } = parseArgs({ args: process.argv.slice(1), strict: false });
  const path = values[EXPERIMENT_SWITCH];
  const service = new ConsoleService({ path: typeof path === 'string' ? path : undefined });
  // Closing the window leads here, and so does Quit, which skips "window-all-closed". A run must end before the app does.
  app.once('will-quit', (event) => {
    event.preventDefault();
    void service.close().finally(() => app.exit(0));
  });
  await openWindow(service);
  console.log(READY_LINE);
  // Not earlier: if the window fails, the browser's console must find the folder unlocked.
  if (values[START_SWITCH]) service.startIfUnfinished();
}

// Not awaited: Electron becomes ready only after its entry module has finished.
app
  .whenReady()
  .then(open)
  .catch((error: unknown) => {
    console.error(messageOf(error));
    // An installed app has no terminal to say it in.
    if (app.isPackaged) dialog.showErrorBox('Windlass cannot start', messageOf(error));
    app.exit(1);
  });
