const OVERLAY_STYLES = `
dialog { box-sizing: border-box; width: min(64rem, 100vw - 32px); max-height: calc(100vh - 64px); margin: 32px auto;
  padding: 20px 24px; border: 0; border-top: 4px solid #ff6b6b; border-radius: 6px; outline: 0; direction: ltr;
  background: #1b1d22; color: #e8e8ea; font: 14px/1.5 ui-monospace, Menlo, Consolas, monospace; }
dialog::backdrop { background: #000a; }
h1 { margin: 0; color: #ff8787; font: 600 18px/1.4 system-ui, sans-serif; }
p { margin: 16px 0 8px; white-space: pre-wrap; overflow-wrap: anywhere; }
pre { margin: 0; padding: 12px; border-radius: 4px; background: #101114; color: #b4b8c0; font: inherit; overflow-x: auto; }
mark { background: none; color: #ff8787; }
small { color: #9a9fa9; font: inherit; }
footer { margin-top: 16px; color: #9a9fa9; font: 13px system-ui, sans-serif; }`;

/**
 * The module that runs in each served page. It sets no markup and no inline style,
 * so that an error's text stays text and a page's content security policy has nothing to refuse.
 */
export const CLIENT = String.raw`
const served = Object.fromEntries(new URL(import.meta.url).searchParams);
let events;
let overlay;

// A browser allows six connections to one server, so tabs in the background give theirs up.
function connect() {
  events?.close();
  if (document.hidden) return;
  events = new EventSource(new URL('events', import.meta.url));
  events.onmessage = ({ data }) => update(JSON.parse(data));
}

function update({ pages, styles, errors }) {
  overlay?.remove();
  if (errors.length > 0) return showErrors(errors);
  if (pages !== served.pages) return location.reload();
  if (styles !== served.styles) swapStyles((served.styles = styles));
}

const replaced = new WeakSet();

function swapStyles(version) {
  if ([...document.querySelectorAll('style')].some((style) => style.textContent.includes('@import')))
    return location.reload();
  for (const link of document.querySelectorAll('link[rel~="stylesheet" i][href]')) {
    const url = new URL(link.href);
    if (url.origin !== location.origin || replaced.has(link)) continue;
    url.searchParams.set('millrace', version);
    if (link.disabled) {
      link.href = url;
      continue;
    }
    // The old sheet stays until the new one has loaded, so that the page never shows unstyled.
    const fresh = Object.assign(link.cloneNode(), { href: url });
    fresh.removeAttribute('integrity');
    fresh.onload = fresh.onerror = () => link.remove();
    replaced.add(link);
    link.after(fresh);
  }
}

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function showErrors(errors) {
  const dialog = element('dialog', element('h1', 'The build failed'));
  for (const { code, message, frame } of errors) {
    dialog.append(element('p', message, ' ', element('small', '[' + code + ']')));
    const lines = frame?.split(/(?<=\n)/).map((line) => (/^>|^ +\| +\^$/m.test(line) ? element('mark', line) : line));
    if (lines) dialog.append(element('pre', ...lines));
  }
  dialog.append(element('footer', 'Save a fix and this page reloads. Esc shows the page behind.'));
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(${JSON.stringify(`:host { all: initial; }${OVERLAY_STYLES}`)});
  overlay = element('millrace-overlay');
  Object.assign(overlay.attachShadow({ mode: 'open' }), { adoptedStyleSheets: [sheet] }).append(dialog);
  document.documentElement.append(overlay);
  dialog.showModal();
}

document.addEventListener('visibilitychange', connect);
connect();
`;
