// The shortcuts of the commands.
import { COMMANDS, type CommandName } from '../../common/commands.ts';
import { desktop } from '../service/client.ts';
import { perform, whyBarred } from './actions.ts';

const isMac = navigator.userAgent.includes('Mac');

/** A browser keeps these for itself. */
const keysOf = (name: CommandName): readonly string[] =>
  (COMMANDS[name].keys ?? []).filter((keys) => desktop || !/\+[\dN]$/.test(keys));

const SIGNS: Record<string, string> = { CmdOrCtrl: isMac ? '⌘' : 'Ctrl', Left: '←', Right: '→' };

/** As in "Ctrl+Enter". */
export const shortcutOf = (name: CommandName): string =>
  keysOf(name)[0]?.replace(/\w+/g, (word) => SIGNS[word] ?? word) ?? '';

/** As the table of commands spells it. Shift is left out where some keyboards need it for the character. */
function spelling({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent): string {
  const name = key.length === 1 ? key.toUpperCase() : key.replace('Arrow', '');
  const shift = shiftKey && /^[A-Z]/.test(name);
  return [(isMac ? metaKey : ctrlKey) && 'CmdOrCtrl', shift && 'Shift', name].filter(Boolean).join('+');
}

export function onKey(event: KeyboardEvent): void {
  if (!event.key || event.defaultPrevented || event.altKey || (isMac ? event.ctrlKey : event.metaKey)) return;
  const keys = spelling(event);
  const isTyping = event.target instanceof Element && event.target.matches('textarea, input:not([type=checkbox])');
  if (document.querySelector('[aria-modal=true], .n-dropdown-menu') || (isTyping && !keys.startsWith('CmdOrCtrl')))
    return;
  const name = (Object.keys(COMMANDS) as CommandName[]).find((candidate) => keysOf(candidate).includes(keys));
  if (!name) return;
  event.preventDefault();
  if (keys.includes('+') || !whyBarred(name)) perform(name);
}
