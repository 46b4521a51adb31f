// The engine words its messages for the command line and experiment.yaml. These rules reword them for the console.
import { COMMANDS } from './commands.ts';
import { labelOf, wordsOf } from './setting-words.ts';

const BOUNDS: Record<string, string> = { '>=': 'at least', '>': 'above', '<=': 'at most', '<': 'below' };

const quoted = (label: string): string => `"${label.replace('…', '')}"`;

/** A flag gives way to the control that does the same. */
const PHRASES: [RegExp, string][] = [
  [/ \(--[a-z-]+( for windlass obs)?\)/g, ''],
  [/"windlass run --follow"|--follow\b/g, quoted(COMMANDS.follow.label)],
  [/--offline\b/g, quoted(COMMANDS.offline.label)],
  [/run with --back-to start/g, 'make a new experiment'],
  [/run with --back-to \S*\w/g, `choose it on the timeline, and then ${quoted(COMMANDS.back.label)}`],
  [/with --initial\b/g, 'as the initial state'],
  [/pass it as --model\b/g, 'choose it as the model'],
  [/ On the sphere a length, as in \d+ km, or a number of metres\./g, ''],
  [/A bare number is in metres: write "(.*?)"/g, 'Perhaps $1 was meant'],
  [/the skewKurt rules/g, 'the rules that use them'],
  [/(?<= )(\d{4}-\d\d-\d\d)T(\d\d:\d\d):00Z(?=[,.;:]?(\s|$))/g, '$1 $2 UTC'],
  [/With false,/g, 'With this off,'],
  [/^--model /gm, ''],
  [/^--set /gm, ''],
  [/--tasks (\d+)/g, '$1 tasks'],
  [/"windlass obs"/g, '"Inspect reports", under Tools,'],
  [/Run "windlass models \w+"/g, 'Download it under Tools'],
  [/ \("windlass methods \w+" lists them\)| \(docs\/settings\.md lists them\)/g, ''],
  [/^Bad request for \w+: ✖ /, ''],
  [/\n {2}→ at (\S+)/g, ' ($1)'],
  [/Too small: expected (?:string|array) to have >=1 \w+/g, 'It cannot be empty'],
  [/expected a whole number, not (\S+)/g, 'it must be a whole number, not $1'],
];

const BOUND = /Too (?:small|big): expected \w+ to be ([<>]=?)(-?[\d.e+]*\d)/g;

/** A word between spaces or quotes, so that no part of a file's name is taken for a setting. */
const WORD = /(?<=^|[\s"(])[a-z][\w.]*\w(?=$|[\s",:;)?]|\.(?:\s|$))/g;

/** `identifiers` are the keys and the choices of the settings. A message that points into a file keeps its keys. */
export function consoleWords(message: string, identifiers: ReadonlySet<string>): string {
  const text = PHRASES.reduce((done, [pattern, words]) => done.replace(pattern, words), message).replace(
    BOUND,
    (_, sign: string, bound: string) => `It must be ${BOUNDS[sign]} ${bound}`,
  );
  if (/\.yaml, line \d/.test(text)) return text;
  return text.replace(WORD, (word, at: number) => {
    const isIdentifier = /[A-Z.]/.test(word) && identifiers.has(word.replace(/\.\d+\./, '.0.'));
    if (!isIdentifier) return word;
    const path = word.split('.');
    const isUnitless = path.length === 1 && !labelOf(path).includes('(');
    const words = isUnitless ? wordsOf(word) : labelOf(path, path[0] === 'sources' ? 2 : 0);
    return text[at - 1] === '"' ? words : quoted(words);
  });
}
