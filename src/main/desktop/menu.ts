import { Menu, type MenuItemConstructorOptions } from 'electron';
import { commandsIn, MENUS, type CommandName } from '../../common/commands.ts';

const SEPARATOR = { type: 'separator' } as const;

/** The page carries out every command, and says so if one cannot be done now. */
export function installMenu(send: (name: CommandName) => void): void {
  const isMac = process.platform === 'darwin';
  const roles: Partial<Record<string, MenuItemConstructorOptions[]>> = {
    Experiment: [SEPARATOR, { role: isMac ? 'close' : 'quit' }],
    View: [SEPARATOR, { role: 'zoomIn' }, { role: 'zoomOut' }, { role: 'resetZoom' }, { role: 'togglefullscreen' }],
  };
  const [first, ...rest] = Object.keys(MENUS).map((label): MenuItemConstructorOptions => {
    const items = commandsIn(label).map(([name, command]) => ({
      label: command.label,
      // The page listens for the keys, as it does in a browser. The menu only shows them.
      accelerator: command.keys?.find((keys) => keys.includes('+')),
      registerAccelerator: false,
      click: () => send(name),
    }));
    return { label, submenu: [...items, ...(roles[label] ?? [])] };
  });
  // On macOS, copying and pasting work only through the Edit menu.
  const template: MenuItemConstructorOptions[] = [first, { role: 'editMenu' }, ...rest];
  Menu.setApplicationMenu(Menu.buildFromTemplate(isMac ? [{ role: 'appMenu' }, ...template] : template));
}
