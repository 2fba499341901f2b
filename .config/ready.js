// Makes a fresh clone usable: installs the dependencies when they are missing, then builds.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules/.package-lock.json'))
  execSync('npm ci --ignore-scripts --include=dev', { stdio: 'inherit' });
execSync('npm run --silent build', { stdio: 'inherit' });
