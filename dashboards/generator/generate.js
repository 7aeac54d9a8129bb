// Writes the dashboards: node generate.js [FOLDER]
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const folder = process.argv[2] ?? path.join(__dirname, '..');
for (const {name, json} of require('./boards')) fs.writeFileSync(path.join(folder, `${name}.json`), json);
