import { pathTo, type Step } from '../tracking/trace.ts';
import { relative } from './records.ts';

/** What a step of a trace read, in a few words. */
export function describeStep(steps: Step[], index: number, origins: Map<string, string>): string {
  const { kind, name, keys } = pathTo(steps, index);
  if (kind === 'file') return relative(name);
  if (kind === 'list') return `the collection ${name}${keys.length > 0 ? ` (${keys.join('.')})` : ''}`;
  if (kind === 'source') {
    const [type, wanted] = JSON.parse(name) as [string, string];
    return `the ${type} ${origins.get(name) ?? wanted}`;
  }
  if (keys.length === 0) return 'the set of keys in its data';
  const file = kind === 'context' && origins.get(keys[0]!);
  return `${kind === 'view' ? 'view.' : ''}${keys.join('.')}${file ? ` (${file})` : ''}`;
}
