// The cases are model-written. They cover each rule of the two languages once.
import { burger, sideburns } from 'millrace';
import { expect, test } from 'vitest';
import cases from './cases.json' with { type: 'json' };

const languages = { burger, sideburns };

test.each(cases.filter(({ error }) => !error))(
  '$engine: $name',
  ({ engine, template, data, partials, expect: text }) => {
    expect(languages[engine](template, data, { partials })).toBe(text);
  },
);

test.each(cases.filter(({ error }) => error))('$engine: $name', ({ engine, template, data, partials }) => {
  expect(() => languages[engine](template, data, { partials, file: 'page' })).toThrow(/^page:1:\d+: /);
});
