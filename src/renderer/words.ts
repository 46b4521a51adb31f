import { computed } from 'vue';
import { consoleWords } from '../common/console-words.ts';
import { catalogue } from './service/client.ts';

const identifiers = computed(() => new Set(catalogue.value?.identifiers));

/** Whatever the engine has worded goes through this on its way to the screen. */
export const worded = (message: string): string => consoleWords(message, identifiers.value);
