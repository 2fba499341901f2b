import { ask } from '../base/callbacks.ts';
import { MillraceError, toError } from '../base/error.ts';
import { perform, type Steps, wait } from '../base/steps.ts';
import type { Data } from '../base/values.ts';
import type { Driver } from './engine.ts';
import type { Job } from './job.ts';
import type { Template } from './template.ts';

/** Runs an engine from another package: `(text, locals, callback)`, or an object with such a `render`. */
export function foreignDriver(engine: Data, settings: Data): Driver {
  const render = engine.render ?? engine;

  function* run(template: Template, job: Job): Steps<string> {
    const { file } = template;
    const locals = { ...settings, ...job.context, ...job.surroundings.allPartials(), helpers: job.boundHelpers() };
    try {
      const compiled = engine.compile?.(template.text, locals);
      const [source, context] =
        typeof compiled === 'function' ? [compiled, { ...job.context }] : [template.text, locals];
      const answer = ask((done) => render.call(engine, source, context, done), {
        accepts: (value, wasPromised) => typeof value === 'string' || (wasPromised && render.length < 3),
        describe: () =>
          new MillraceError('NEVER_FINISHED', `The engine for "${settings.ext}" never answered`, { file }),
      });
      const output = yield* wait(answer);
      if (typeof output !== 'string' && !Buffer.isBuffer(output)) {
        throw new MillraceError('TEMPLATE_FAILED', `The engine for "${settings.ext}" answered with no text`);
      }
      return output.toString();
    } catch (error) {
      throw toError(error, 'TEMPLATE_FAILED', { file });
    }
  }

  return { run: (template, job) => perform(run(template, job)) };
}
