import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { startCommand } from '../support/running.js';
import { site } from '../support/site.js';

export const assemblefile = (more = '') => `import assemble, { permalinks } from 'millrace';
const app = assemble();
${more}
app.task('pages', () => app.src('pages/**/*.html').pipe(app.renderFile()).pipe(app.dest('dist')));
app.task('files', () => app.copy('files/**', 'dist', { dot: true }));
app.task('default', ['pages', 'files']);
export default app;`;

/** Runs `millrace --serve` on a new project until the test ends. */
export async function serve(files, args = ['--port', '0']) {
  const project = site({ 'assemblefile.mjs': assemblefile(), ...files });
  const command = startCommand(project, ['--serve', ...args]);
  await command.prints('Serving');
  const url = /Serving (\S+)/.exec(command.output)[1];

  /** Unlike `fetch`, it sends the path and the Host header as they are given. */
  const request = (path, options) =>
    new Promise((resolve, reject) => {
      const answered = async (response) => {
        const bytes = await buffer(response);
        resolve({ status: response.statusCode, headers: response.headers, bytes, text: String(bytes) });
      };
      http
        .request(url, { path, agent: false, ...options }, answered)
        .on('error', reject)
        .end();
    });
  return { project, command, url, request };
}
