// Starts the built command line, but prints its definitions as JSON in place of running a command.
import { Command } from 'commander';

function isRepeatable({ parseArg }) {
  try {
    return Object.keys(parseArg('b=1', parseArg('a=1'))).length === 2;
  } catch {
    return false;
  }
}

const valueOf = ({ variadic, required, optional }) =>
  variadic ? 'values' : required ? 'a value' : optional ? 'an optional value' : 'nothing';

function entriesOf(command, key) {
  return [
    [key, {}],
    ...command.registeredArguments.map(({ required, variadic, argChoices }, n) => [
      `${key} argument-${n + 1}`,
      { required, repeatable: variadic, choices: argChoices },
    ]),
    ...command.options.map((option) => [
      `${key} ${option.long}`,
      {
        takes: valueOf(option),
        short: option.short,
        required: option.mandatory && option.defaultValue === undefined,
        repeatable: isRepeatable(option),
        choices: option.argChoices,
      },
    ]),
    ...command.commands.flatMap((inner) =>
      [inner.name(), ...inner.aliases()].flatMap((name) => entriesOf(inner, `${key} ${name}`)),
    ),
  ];
}

Command.prototype.parseAsync = async function print() {
  console.log(JSON.stringify(entriesOf(this, this.name())));
};
await import('../../bin/windlass.js');
