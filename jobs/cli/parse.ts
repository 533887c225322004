import { readFileSync } from 'node:fs';
import { Command as Commander, CommanderError, InvalidArgumentError, Option } from 'commander';
import type { Environment, Override } from '../../config/load.ts';
import { messageOf, UsageError } from '../../support/errors.ts';
import { packageFile } from '../../support/package.ts';
import { type Flag, flagName, TOGGLE_VALUE } from '../framework/contract/flag.ts';
import type { Command } from '../framework/contract/job.ts';

/** A command line, understood. */
export interface Invocation {
  readonly command: Command;
  /** Only those that were given. */
  readonly flags: Readonly<Record<string, unknown>>;
  readonly operands: readonly string[];
  readonly configFile: string | undefined;
  readonly overrides: readonly Override[];
}

/** Nothing when the line only asked for help or the version, which go to `print`. */
export function parseCommandLine(
  commands: readonly Command[],
  args: readonly string[],
  env: Environment,
  print: (text: string) => void,
): Invocation | undefined {
  const write = (text: string): void => print(text.trimEnd());
  const program = new Commander('ais')
    .description('PM2.5 forecasts for any city. Start with "ais demo".')
    .version(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version)
    .option('--config <FILE>', 'the config file (default: AIS_CONFIG, else ./ais.yaml)')
    .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
    .configureOutput({ writeOut: write, writeErr: write, outputError: () => {} })
    .exitOverride();

  const named = commands.find(({ name, aliases = [] }) => [name, ...aliases].includes(commandWord(args) ?? ''));
  let invocation: Invocation | undefined;
  // The others only matter to the help and to suggestions after a typing mistake.
  for (const command of named && !args.some(asksForHelp) ? [named] : commands) {
    const subcommand = program
      .command(command.name)
      .description(command.summary)
      .aliases(command.aliases ?? []);
    subcommand.allowUnknownOption(command.passesFlagsOn ?? false);
    if (command.operands) subcommand.arguments(command.operands);
    const options = Object.entries(command.flags).map(([key, flag]) => ({ key, flag, option: optionFor(key, flag) }));
    for (const { option } of options) subcommand.addOption(option);
    subcommand.action(() => {
      const given = options.flatMap(({ key, flag, option }) => {
        const typed: unknown = subcommand.getOptionValue(option.attributeName());
        const inherited = flag.env && env[flag.env];
        if (typed !== undefined) return { key, flag, value: typed, source: flagName(key) };
        return inherited ? { key, flag, value: parseVariable(flag, inherited), source: flag.env ?? '' } : [];
      });
      invocation = {
        command,
        flags: Object.fromEntries(given.map(({ key, value }) => [key, value])),
        operands: subcommand.args,
        configFile: program.opts().config,
        overrides: given.flatMap(({ flag, value, source }) =>
          flag.setting ? { path: flag.setting, value, source } : [],
        ),
      };
    });
  }

  try {
    program.parse(named ? withToggleValues(args, named) : args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return undefined;
    if (error.code === 'commander.help') throw new UsageError('Name one of the commands above.');
    const problem = error.message.replace(/^error: (.)/, (_, letter) => letter.toUpperCase()).replaceAll('\n', ' ');
    throw new UsageError(`${problem.replace(/\.$/, '')}; see "ais ${named ? `${named.name} ` : ''}--help".`);
  }
  return invocation;
}

const asksForHelp = (arg: string): boolean => arg === '--help' || arg === '-h';

/** The first word that is neither a flag nor the value of `--config`. */
export function commandWord(args: readonly string[]): string | undefined {
  return args.find((arg, index) => !arg.startsWith('-') && args[index - 1] !== '--config');
}

function optionFor(key: string, flag: Flag): Option {
  const names = [flagName(key), ...(flag.alias ? [flag.alias] : [])].join(', ');
  const notes = [
    ...(flag.placeholder && flag.default !== undefined ? [`default: ${flag.default}`] : []),
    ...(flag.env ? [`variable: ${flag.env}`] : []),
  ];
  const description = notes.length > 0 ? `${flag.description} (${notes.join('; ')})` : flag.description;
  const option = new Option(`${names} ${flag.placeholder ? `<${flag.placeholder}>` : '[0|1]'}`, description);
  // Commander would read --no-serve as the negation of a --serve.
  option.negate = false;
  return option.argParser((text, earlier: unknown) => {
    try {
      const given = flag.parse(text);
      return flag.combine && earlier ? flag.combine(earlier, given) : given;
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  });
}

function parseVariable(flag: Flag, text: string): unknown {
  try {
    return flag.parse(text);
  } catch (error) {
    throw new UsageError(`Wrong value "${text}" in ${flag.env}. ${messageOf(error)}`);
  }
}

/** A bare toggle becomes `--toggle=1`, so that it does not take a file name after it for its value. */
function withToggleValues(args: readonly string[], { flags }: Command): string[] {
  const toggles = Object.keys(flags).flatMap((key) => (flags[key]?.placeholder ? [] : flagName(key)));
  return args.map((arg, index) =>
    toggles.includes(arg) && !TOGGLE_VALUE.test(args[index + 1] ?? '') ? `${arg}=1` : arg,
  );
}
