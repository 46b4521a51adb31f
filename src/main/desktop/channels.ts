// The names that the shell shares with its preload and with the command line that launches it.

export const CALL_CHANNEL = 'windlass:call';
export const STATE_CHANNEL = 'windlass:state';
export const COMMAND_CHANNEL = 'windlass:command';

export const EXPERIMENT_SWITCH = 'windlass-experiment';
export const START_SWITCH = 'windlass-start';

/** Printed once the page is up. An exit before it means that Electron could not start. */
export const READY_LINE = 'windlass: the window is open';
