'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {SOURCE, readJson} = require('../support/magpie');
const boards = require('../../dashboards/generator/boards');

const FOLDER = path.join(SOURCE, 'dashboards');

test("the committed dashboards are what Grafana's SDK generates", () => {
  const files = fs.readdirSync(FOLDER).filter((file) => file.endsWith('.json'));
  assert.deepEqual(files.sort(), boards.map(({name}) => `${name}.json`).sort());
  for (const {name, json} of boards) assert.equal(fs.readFileSync(path.join(FOLDER, `${name}.json`), 'utf8'), json, name);
});

test('a bar keeps its name when it is the only one', () => {
  const bars = boards.flatMap(({json}) => JSON.parse(json).panels).filter(({type}) => type === 'bargauge');
  assert.ok(bars.length > 0);
  for (const {title, targets, fieldConfig} of bars) {
    assert.deepEqual([fieldConfig.defaults.displayName.replace(/\$\{__field\.labels\.(\w+)\}/g, '{{$1}}')],
        targets.map(({legendFormat}) => legendFormat), title);
  }
});

test('every panel has a description, a unit and a place of its own, and uses only variables that exist', () => {
  for (const {name} of boards) {
    const board = readJson(FOLDER, `${name}.json`);
    const variables = ['__rate_interval', '__range', '__field', '1', ...board.templating.list.map((variable) => variable.name)];
    const taken = new Set();
    for (const panel of board.panels) {
      const where = `${name}: ${panel.title}`;
      assert.ok(panel.description && panel.fieldConfig.defaults.unit, where);
      const {x, y, w, h} = panel.gridPos;
      assert.ok(x + w <= 24, where);
      for (let i = 0; i < w * h; ++i) {
        const cell = `${x + i % w},${y + Math.floor(i / w)}`;
        assert.ok(!taken.has(cell), where);
        taken.add(cell);
      }
      for (const [, variable] of JSON.stringify(panel).matchAll(/\$\{?(\w+)/g)) assert.ok(variables.includes(variable), where);
    }
  }
});
