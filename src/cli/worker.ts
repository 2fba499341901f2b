// The script of a worker thread, and of the process that builds other shares aside.
import { isMainThread } from 'node:worker_threads';
import { serveAside, serveThread } from '../workers/serve.ts';
import type { LoadApp } from '../workers/session.ts';
import { parseArguments } from './arguments.ts';
import { loadApp } from './assemblefile.ts';

const load: LoadApp = ({ file, words }) => loadApp(file, parseArguments(words));

if (isMainThread) void serveAside(load);

export default serveThread(load);
