// For the tests that run under Node.js: the built program, scratch folders and processes that end with the test.
'use strict';

const {spawn, spawnSync} = require('node:child_process');
const {once} = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const {setTimeout: sleep} = require('node:timers/promises');

const SOURCE = path.join(__dirname, '..', '..');
const MAGPIE = process.env.MAGPIE ?? path.join(SOURCE, 'build', 'bin', 'magpie');
const LONGEST_MS = 240_000;

const scratchRoot = fs.mkdtempSync(path.join(os.tmpdir(), 'magpie-test-'));
process.on('exit', () => fs.rmSync(scratchRoot, {recursive: true, force: true}));
const scratch = () => fs.mkdtempSync(path.join(scratchRoot, 'case-'));

/** JSON is YAML, so a manifest or a campaign is given as an object. */
function yamlFile(contents) {
  const file = path.join(scratch(), 'input.yaml');
  fs.writeFileSync(file, JSON.stringify(contents));
  return file;
}

const readJson = (...parts) => JSON.parse(fs.readFileSync(path.join(...parts), 'utf8'));
const execute = (program, args, options) => spawnSync(program, args, {encoding: 'utf8', timeout: LONGEST_MS, ...options});
const magpie = (...args) => execute(MAGPIE, args);

/** Runs `magpie VERB` on the input, and returns the folder of its results. */
function results(verb, input, {args = [], status = 0} = {}) {
  const out = scratch();
  const ended = magpie(verb, yamlFile(input), '--out', out, ...args);
  if (ended.status !== status) throw new Error(`magpie ${verb} ended with ${ended.status}: ${ended.stderr}`);
  return out;
}

/** Returns the first truthy result of `probe`. */
async function eventually(probe, describe) {
  for (const deadline = Date.now() + LONGEST_MS; Date.now() < deadline; await sleep(100)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`waited in vain for ${describe}`);
}

/** A process that is ended with the test, if not before. */
function background(test, program, args) {
  const child = spawn(program, args, {env: {...process.env, MAGPIE}, timeout: LONGEST_MS});
  let output = '';
  let running = true;
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const status = once(child, 'close').then(([code]) => {
    running = false;
    return code;
  });
  const stop = () => {
    child.kill();
    return status;
  };
  test.after(stop);
  const says = (pattern) => eventually(() => {
    if (!running && !pattern.test(output)) throw new Error(`it ended without saying ${pattern}: ${output}`);
    return pattern.exec(output);
  }, pattern);
  return {says, stop};
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

module.exports = {MAGPIE, SOURCE, background, eventually, execute, magpie, readJson, results, scratch, sum, yamlFile};
