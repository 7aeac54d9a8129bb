'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {SOURCE, execute} = require('../support/magpie');

const CASES = path.join(__dirname, 'alerts_test.yaml');
const matches = (file, pattern) => [...new Set(fs.readFileSync(path.resolve(SOURCE, file), 'utf8').match(pattern))].sort();

test('promtool finds each alert silent while all is well, and firing when it is not', () => {
  const {status, stdout, stderr} = execute('promtool', ['test', 'rules', CASES]);
  assert.equal(status, 0, stdout + stderr);
});

test('every alert has a case and a line in the manual, and uses only metrics that the manual lists', () => {
  const alerts = matches('dashboards/alerts.yaml', /Magpie[A-Z]\w+/g);
  assert.deepEqual(matches(CASES, /Magpie[A-Z]\w+/g), alerts);
  assert.deepEqual(matches('docs/observability.md', /Magpie[A-Z]\w+/g), alerts);
  const listed = matches('docs/observability.md', /magpie_[a-z_]+/g);
  assert.deepEqual(matches('dashboards/alerts.yaml', /magpie_[a-z_]+/g).filter((name) => !listed.includes(name)), []);
});
