import { isObject } from './values.ts';

const FLAGS = ['configurable', 'enumerable'];

/** Whether a value is a valid data or accessor descriptor; with a key, whether the object has that own property. */
export function isDescriptor(value: unknown, key?: PropertyKey): boolean {
  if (!isObject(value)) return false;
  if (key !== undefined) return Object.hasOwn(value, key);

  const isAccessor = 'get' in value || 'set' in value;
  const flags = isAccessor ? FLAGS : [...FLAGS, 'writable'];
  const hasValidFields = Object.entries(value).every(([name, field]) => {
    if (flags.includes(name)) return typeof field === 'boolean';
    if (!isAccessor) return name === 'value';
    return (name === 'get' || name === 'set') && (field === undefined || typeof field === 'function');
  });
  return hasValidFields && (isAccessor ? typeof (value.get ?? value.set) === 'function' : 'value' in value);
}
