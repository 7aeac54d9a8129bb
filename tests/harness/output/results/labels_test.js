'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {results} = require('../../../support/magpie');

const SITE = {duration: '3min', reporters: 3, reporting: {every: '30s'}, harvest: {power: '2mW'}, protocol: {name: 'aloha'}};
const linesOf = (out, file) => fs.readFileSync(path.join(out, file), 'utf8').trimEnd().split('\n');

test('the tables name each device by its label, which stays text', () => {
  const nodes = [{ids: [1], label: 'hall, "east"'}, {ids: [2], label: '=1+1'}];
  const out = results('run', {...SITE, sink: {always_ready: true, label: 'gateway'}, nodes});
  const cells = {1: '"hall, ""east"""', 2: "'=1+1", 3: ''};
  const [header, ...readings] = linesOf(out, 'readings.csv');
  assert.match(header, /,label,sink_label$/);
  assert.equal(new Set(readings.map((row) => row[0])).size, 3);
  for (const row of readings) assert.ok(row.endsWith(`,${cells[row[0]]},${row.split(',')[3] ? 'gateway' : ''}`), row);
  const [titles, ...packets] = linesOf(out, 'received.csv');
  assert.match(titles, /,values,label$/);
  assert.ok(packets.length > 0);
  for (const row of packets) assert.equal(row.split(',').slice(6).join(','), cells[row.split(',')[1]]);
  const [columns, ...links] = linesOf(out, 'links.csv');
  assert.match(columns, /,from_label,to_label$/);
  assert.deepEqual(links.filter((row) => /^\d,0,/.test(row)).map((row) => row.split(',').slice(9).join(',')),
      Object.values(cells).map((cell) => `${cell},gateway`));
});

test("without labels, received.csv has the columns of a real sink's", () => {
  assert.equal(linesOf(results('run', SITE), 'received.csv')[0], 'time_s,source,epoch,slot,sequences,values');
});
