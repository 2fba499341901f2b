/** How many tests of the suite assemble 0.24.3 passes. They are the ones that run. */
export const BASELINE = 989;

/** The rest, which assemble fails too. */
export const failInAssemble = [
  'templates/Item.js :: Item constructor() should set stat to given value',
  'templates/view.js :: View constructor() should set stat to given value',
  'templates/partials.js :: partials should add `layoutApplied` after layout is applied:',
  'assemble-core/app.dest.js :: app.dest should report IO errors',
  'assemble-core/app.symlink.js :: app.symlink should report IO errors',
];

/** The tests that Millrace fails on purpose. docs/migration.md tells users of each reason. */
export const differences = [
  {
    reason:
      'render() without a callback returns a promise, so its error asks for the missing view, not for a callback.',
    tests: [
      'templates/app.collection.render.js :: app.collection.render rendering should throw an error when no callback is given:',
      'templates/app.list.render.js :: app.list.render rendering should throw an error when no callback is given:',
      'templates/app.render.js :: app.render should throw an error when no callback is given:',
      'templates/collection.render.js :: collection.render rendering should throw an error when no callback is given:',
      'templates/list.render.js :: list.render rendering should throw an error when no callback is given:',
    ],
  },
  {
    reason: "An error's message starts with its file. These compare the whole message, which is `error.reason` here.",
    tests: [
      'templates/app.route.js :: app.route routes should emit errors',
      'templates/helpers.js :: built-in helpers: automatically generated helpers for default view types: should return an empty string when the partial is missing.',
      'templates/render.js :: render engine should throw an error when a variable is undefined:',
      'templates/render.js :: render engine should re-throw an error when rethrow is true:',
      'templates/render.js :: render engine should emit a re-thrown error when rethrow is true:',
      'templates/view.js :: View render should pass errors in the callback.',
      'assemble-core/app.renderFile.js :: app.renderFile should handle engine errors',
    ],
  },
  {
    reason: 'initTemplates() is a private step of the constructor of assemble, which Millrace does not have.',
    tests: ['templates/app.js :: app initialization should not re-add `_` in init:'],
  },
];
