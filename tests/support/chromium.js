// Starts headless Chromium. CHROMIUM names the browser if it is not `chromium` on the PATH.
'use strict';

const {chromium} = require('playwright-core');

const {execute} = require('./magpie');

const launchChromium = () => chromium.launch({
  executablePath: process.env.CHROMIUM ?? execute('sh', ['-c', 'command -v chromium']).stdout.trim(),
  args: ['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
    '--disable-component-update', '--disable-sync'],
});

module.exports = {launchChromium};
