import assemble from 'millrace';
import { expect, test } from 'vitest';
import { dataOf, failure } from '../support/input.js';
import { site } from '../support/site.js';

const ROWS = [
  { name: 'Tea, green', price: '1,50' },
  { name: 'Cup "XL"', price: '007' },
];
const COMMAS = 'name,price\n"Tea, green","1,50"\n"Cup ""XL""",007\n';
const SEMICOLONS = 'name;price\nTea, green;1,50\n"Cup ""XL""";007\n';
const TABS = 'name\tprice\nTea, green\t1,50\nCup "XL"\t007';

test.each([
  ['commas', 'a.csv', COMMAS],
  ['semicolons', 'a.CSV', SEMICOLONS],
  ['tabs', 'a.tsv', TABS],
  ['tabs under the name of CSV', 'a.csv', TABS],
  ['a declared delimiter', 'a.csv', `sep=|\n${SEMICOLONS.replaceAll(';', '|')}`],
  ['empty rows', 'a.csv', `\n${COMMAS.replaceAll('\n', '\n,\n \n')}`],
  ['empty columns at the end', 'a.csv', COMMAS.replaceAll('\n', ',,\n')],
  ['spaces around cells', 'a.csv', 'name , price\n"Tea, green" , "1,50"\nCup "XL", 007'],
  ['a title', 'a.csv', `Prices\n${COMMAS}`],
  ['a title in a padded row', 'a.csv', `Prices, March;\n;\n${SEMICOLONS}`],
  ['a title of two lines', 'a.tsv', `Prices\nMarch, 2024\n\n${TABS}`],
  ['mixed line ends', 'a.csv', COMMAS.replace('\n', '\r\n').replace('"\n', '"\r')],
])('a table with %s gives rows of strings', (_, name, text) => {
  expect(dataOf(name, text)).toStrictEqual(ROWS);
});

test.each([
  ['a.csv', 'name\na;b\nc\n', [{ name: 'a;b' }, { name: 'c' }]],
  ['a.csv', 'a,b,c\n1,,\n', [{ a: '1', b: '', c: '' }]],
  ['a.csv', ',a\n0,x\n', [{ '': '0', a: 'x' }]],
  ['a.csv', 'Report, March\n\na,b,c\n1,2,3\n', [{ a: '1', b: '2', c: '3' }]],
  ['a.tsv', 'a\tb\n\t"Yes" she said\n', [{ a: '', b: '"Yes" she said' }]],
  ['a.csv', 'a,b\n', []],
  ['a.csv', '', []],
  ['a.yml', '# nothing yet\n', {}],
  ['a.YAML', '---\n- 1\n---\n', [1]],
  ['a.toml', '', {}],
  ['a.Json', '[{ "a": "[\\"" }]', [{ a: '["' }]],
])('%s holding %j', (name, text, expected) => {
  expect(dataOf(name, text)).toStrictEqual(expected);
});

test.each([
  ['a.json', '{\n"a": 1,\n}', 3, /JSON/],
  ['a.json', '{\n"a": [1,\n  oops]}', 3, /Unexpected token 'o'/],
  ['a.json', '{\n"a": [1,]}', 2, /Unexpected token ']'/],
  ['a.json', '{\n"a": ', 2, /end of JSON/],
  ['a.json', '', 1, /end of JSON/],
  ['a.yml', 'a: 1\nb: c: d\n', 2, /YAML/],
  ['a.yml', 'a: 1\n---\nb: 2\n', 2, /several documents/],
  ['a.toml', 'a = 1\na = 2\n', 2, /TOML/],
  ['a.csv', 'a,b\n"1\n1",2\n3,4,5\n6,7\n', 4, /has 2 cells, but this row has 3/],
  ['a.csv', 'a,b\n1,2\n3\n4,5\n', 3, /this row has 1/],
  ['a.csv', 'a,b\n1,2\n"3,4\n5,6\n', 3, /never closes/],
  ['a.csv', 'a,b,a\n1,2,3\n', 1, /two columns are named "a"/],
  ['a.csv', 'Who,,What\nfirst,last,job\nA,B,C\n', 1, /column 2 .* no name/],
  ['a.csv', 'price\n1,5\n2,5\n', 2, /double quotes/],
])('%s holding %j is refused at line %i', async (name, text, line, message) => {
  const error = await failure(() => dataOf(name, text));
  expect(error).toMatchObject({ code: 'DATA_INVALID', line, message: expect.stringMatching(message) });
  expect(error.message).toContain(`${name}:${line}`);
});

test.each(['data/*', 'data/prices.xlsx'])('an unknown extension in %s is reported', async (pattern) => {
  const project = site({ 'data/prices.xlsx': 'PK' });
  const error = await failure(() => assemble().data(pattern));
  expect(error).toMatchObject({ code: 'DATA_FORMAT_UNKNOWN', file: project.path('data/prices.xlsx') });
});
