import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export const root = path.resolve(import.meta.dirname, '../..');
export const bin = path.join(root, 'bin/millrace.js');

/**
 * A project in a temporary folder, which is the working directory until the test ends.
 * It can import `millrace`, `assemble` (the same package) and every development dependency.
 */
export function site(files = {}) {
  const top = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-')));
  const dir = path.join(top, 'site');
  fs.mkdirSync(path.join(dir, 'node_modules'), { recursive: true });
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(top, 'node_modules'), 'junction');
  for (const name of ['millrace', 'assemble']) fs.symlinkSync(root, path.join(dir, 'node_modules', name), 'junction');

  const before = process.cwd();
  process.chdir(dir);
  onTestFinished(() => {
    process.chdir(before);
    fs.rmSync(top, { recursive: true, force: true });
  });

  const project = {
    dir,
    path: (file) => path.join(dir, file),
    write(entries) {
      for (const [file, contents] of Object.entries(entries)) {
        fs.mkdirSync(path.dirname(project.path(file)), { recursive: true });
        fs.writeFileSync(project.path(file), contents);
      }
    },
    remove: (file) => fs.rmSync(project.path(file), { recursive: true }),
    read: (file) => fs.readFileSync(project.path(file), 'utf8'),
    /** The files under a folder, sorted, with forward slashes. */
    list(folder) {
      if (!fs.existsSync(project.path(folder))) return [];
      const entries = fs.readdirSync(project.path(folder), { recursive: true });
      const isFile = (entry) => !fs.lstatSync(project.path(path.join(folder, entry))).isDirectory();
      return entries
        .filter(isFile)
        .map((entry) => entry.replaceAll(path.sep, '/'))
        .sort();
    },
    /** The text of every file under a folder, by path. */
    tree: (folder) => Object.fromEntries(project.list(folder).map((file) => [file, project.read(`${folder}/${file}`)])),
    /** Runs the command here. */
    run: (args = [], options = {}) => execute(process.execPath, [bin, ...args], { cwd: dir, ...options }),
  };
  project.write(files);
  return project;
}

/** Runs a program to its end, whatever its exit code. */
export function execute(program, args, { env, ...options } = {}) {
  return new Promise((resolve) => {
    const settings = { ...options, env: { ...process.env, NO_COLOR: '1', ...env }, maxBuffer: 2 ** 26 };
    execFile(program, args, settings, (error, stdout, stderr) => {
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr, output: stdout + stderr });
    });
  });
}
