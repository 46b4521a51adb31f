import { dialog, type BrowserWindow } from 'electron';
import type { PathDialog } from '../service/handlers.ts';

const PROPERTIES = {
  folder: ['openDirectory', 'createDirectory'],
  file: ['openFile'],
  files: ['openFile', 'multiSelections'],
} as const;

export const pathDialogOn =
  (window: BrowserWindow): PathDialog =>
  async ({ title, kind, from }) => {
    const options = { title, ...(from && { defaultPath: from }) };
    if (kind === 'save') {
      const { canceled, filePath } = await dialog.showSaveDialog(window, {
        ...options,
        properties: ['createDirectory', 'showOverwriteConfirmation'],
      });
      return canceled ? [] : [filePath];
    }
    const { canceled, filePaths } = await dialog.showOpenDialog(window, {
      ...options,
      properties: [...PROPERTIES[kind]],
    });
    return canceled ? [] : filePaths;
  };

export async function confirmQuit(window: BrowserWindow): Promise<boolean> {
  const { response } = await dialog.showMessageBox(window, {
    type: 'warning',
    message: 'Windlass is still working.',
    detail: 'Quitting drops the cycle or the export under way. Finished cycles are kept, and a run can be resumed.',
    buttons: ['Keep working', 'Stop and quit'],
    defaultId: 0,
    cancelId: 0,
  });
  return response === 1;
}
