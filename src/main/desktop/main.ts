// Electron's entry point.
import { app } from 'electron';
import { messageOf } from '../../engine/errors.ts';
import { ConsoleService } from '../service/service.ts';
import { EXPERIMENT_SWITCH, READY_LINE, START_SWITCH } from './channels.ts';
import { openWindow } from './window.ts';

async function open(): Promise<void> {
  const path = app.commandLine.getSwitchValue(EXPERIMENT_SWITCH) || undefined;
  const service = new ConsoleService({ path });
  app.on('window-all-closed', () => void service.close().finally(() => app.quit()));
  await openWindow(service);
  console.log(READY_LINE);
  // Not earlier: if the window fails, the browser's console must find the folder unlocked.
  if (app.commandLine.hasSwitch(START_SWITCH)) service.startIfUnfinished();
}

// Not awaited: Electron becomes ready only after its entry module has finished.
app
  .whenReady()
  .then(open)
  .catch((error: unknown) => {
    console.error(messageOf(error));
    app.exit(1);
  });
