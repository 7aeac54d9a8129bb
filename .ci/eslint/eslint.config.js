const js = require('@eslint/js');
const globals = require('globals');

module.exports = [
  js.configs.recommended,
  {languageOptions: {sourceType: 'commonjs', globals: {...globals.node, ...globals.browser}}},
  {
    // A page's scripts are joined into one, so each uses names that the others define.
    files: ['harness/output/report/page/*.js', 'harness/view/page/*.js'],
    languageOptions: {sourceType: 'script'},
    rules: {'no-undef': 'off', 'no-unused-vars': ['error', {vars: 'local'}]},
  },
];
