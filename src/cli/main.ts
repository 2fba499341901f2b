import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { MillraceError } from '../base/error.ts';
import { type CommandLine, parseArguments } from './arguments.ts';
import { findAssemblefile, loadApp } from './assemblefile.ts';
import { helpText } from './flags.ts';
import { isThisInstallation, localInstallation, manifestOf, packageRoot } from './installation.ts';
import { printError } from './print-error.ts';
import { Reporter } from './reporter.ts';
import { deferOptimization } from './runtime.ts';
import { isScaling, runScaling } from './scaling.ts';
import { taskTree } from './task-tree.ts';

export async function main(words: string[]): Promise<void> {
  const fail = (error: unknown) => {
    printError(error, words.includes('--verbose') || words.includes('-v'));
    // Other tasks may be at work still. Their writes are atomic, so they can be cut short.
    process.exitCode = 1;
    process.stdout.write('', () => process.stderr.write('', () => process.exit(1)));
  };
  try {
    const line = parseArguments(words);
    const cwd = path.resolve(typeof line.flags.cwd === 'string' ? line.flags.cwd : '');
    const local = localInstallation(cwd);
    // The project's own version runs its build.
    if (local && !isThisInstallation(local))
      return await import(pathToFileURL(path.join(local, 'bin/millrace.js')).href);
    deferOptimization();
    process.on('uncaughtException', fail).on('unhandledRejection', fail);
    // A reader that has seen enough, as `head` has, is no reason to stop building.
    process.stdout.on('error', (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || fail(error));
    const startedIn = process.cwd();
    changeFolder(cwd);
    await run(line, words, startedIn);
  } catch (error) {
    fail(error);
  }
}

async function run(line: CommandLine, words: string[], startedIn: string): Promise<void> {
  const { flags } = line;
  if (flags.help) return console.log(helpText());
  if (flags.version) return console.log(manifestOf(packageRoot)?.version);
  if (typeof flags.init === 'string') return console.log((await import('./init.ts')).init(flags.init));
  if (isScaling(line)) return runScaling(line, words);
  if (typeof flags.why === 'string') return (await import('./tracked.ts')).explain(flags.why, flags);
  if ((flags.watch || flags.serve) && !flags.tasks) {
    if (process.env.MILLRACE_BUILDER) return (await import('./builder.ts')).buildAndWatch(line);
    return (await import('./watch.ts')).watch(line, words, startedIn);
  }
  if ((flags.incremental || flags['dry-run']) && !flags.tasks)
    return (await import('./tracked.ts')).buildOnce(line, words, startedIn);

  const profile = flags.profile ? new (await import('./profile.ts')).Profile() : undefined;
  const app = await loadApp(findAssemblefile(line), line);
  if (flags.tasks) return console.log(taskTree(app));
  profile?.follow(app);
  await new Reporter(app, flags).follow(app.build(line.tasks), 0);
  if (profile) console.log(profile.report());
}

function changeFolder(folder: string): void {
  try {
    process.chdir(folder);
  } catch (cause) {
    throw new MillraceError('ARGUMENT_INVALID', 'Cannot change to this folder', { file: folder, cause });
  }
}
