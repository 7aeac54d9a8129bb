// A real Prometheus on loopback, for the tests that run under Node.js.
'use strict';

const assert = require('node:assert/strict');

const {background, scratch, yamlFile} = require('./magpie');

/** A function that calls the HTTP API of the server at that URL. */
const asking = (server) => async (endpoint, parameters) => {
  const answer = await (await fetch(`${server}/api/v1/${endpoint}?${new URLSearchParams(parameters)}`)).json();
  assert.equal(answer.status, 'success', `${JSON.stringify(parameters)}: ${answer.error}`);
  return answer.data;
};

/** Starts one that scrapes these addresses until the test ends, and returns a function that asks it. */
async function scraping(test, targets, interval) {
  const settings = yamlFile({global: {scrape_interval: interval}, scrape_configs: [{job_name: 'magpie', static_configs: [{targets}]}]});
  const prometheus = background(test, 'prometheus',
      ['--config.file', settings, '--storage.tsdb.path', scratch(), '--web.listen-address', '127.0.0.1:0']);
  // It prints these two lines in either order.
  const [, server] = await prometheus.says(/Listening on".* address=([\d.:]+)\s/);
  await prometheus.says(/ready to receive/);
  return asking(`http://${server}`);
}

module.exports = {asking, scraping};
