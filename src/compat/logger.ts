import type { Data } from '../base/values.ts';

type Print = (...values: unknown[]) => void;

/** `app.log`, which assemblefiles print through. It is quiet under `--silent`, but for warnings and errors. */
export function logger(app: {
  options: Data;
}): Print & Record<'info' | 'ok' | 'success' | 'time' | 'path' | 'verbose' | 'warn' | 'error', Print> {
  const print: Print = (...values) => (app.options.silent ? undefined : console.log(...values));
  const verbose: Print = (...values) => (app.options.verbose ? print(...values) : undefined);
  const aliases = { info: print, ok: print, success: print, time: print, path: print };
  return Object.assign((...values: unknown[]) => print(...values), aliases, {
    verbose,
    warn: console.warn,
    error: console.error,
  });
}
