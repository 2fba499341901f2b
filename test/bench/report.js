const count = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const digits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

export const formatSeconds = (value) => `${value.toFixed(value < 10 ? 2 : 1)} s`;
export const formatMegabytes = (value) => (Number.isNaN(value) ? 'not measured' : `${count.format(value)} MB`);
export const heading = ({ title, pages }) => `${count.format(pages)} ${title}`;

/** One scenario's results as Markdown, which reads well in a terminal and pastes into the docs. */
export function report(scenario) {
  const rows = Object.entries(scenario.results).map(([name, { seconds, range, megabytes }]) => [
    name,
    formatSeconds(seconds),
    range.map(formatSeconds).join(' to '),
    formatMegabytes(megabytes),
  ]);
  return [
    `\n## ${heading(scenario)}`,
    table(['Tool', 'Median', 'Range', 'Peak memory'], rows),
    table(['Target', 'Measured', 'At most', 'Verdict'], scenario.targets.map(targetRow)),
    scenario.skipped.map(({ name, skip }) => `${name} was skipped: ${skip}.`).join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function targetRow({ label, value, atMost, aim }) {
  const limit = aim ? `${atMost} (aim ${aim})` : `${atMost}`;
  if (!Number.isFinite(value)) return [label, '', limit, 'not measured'];
  return [label, digits.format(value), limit, value > atMost ? 'MISSED' : value <= aim ? 'met, and the aim' : 'met'];
}

function table(head, rows) {
  if (rows.length === 0) return '';
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}
