#!/usr/bin/env node
import module from 'node:module';

// Node 22 and newer can keep compiled modules between runs.
module.enableCompileCache?.();
const { main } = await import('../dist/cli.js');

void main(process.argv.slice(2));
