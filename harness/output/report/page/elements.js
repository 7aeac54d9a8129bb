// Builds the page's elements and words. Results become text nodes, never markup.
'use strict';

function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter((child) => child !== null && child !== undefined));
  return node;
}

const note = (...words) => element('p', {class: 'note'}, ...words);
const toned = (tone, words) => element('span', {class: tone}, words);
const swatch = (colour) => element('span', {class: 'swatch', style: `background: ${colour}`});

function addHeader(title, details) {
  document.title = `${title} · Magpie`;
  document.querySelector('main').append(element('header', {}, element('h1', {}, title), note(details.join(' · '))));
}

function addSection(id, title, about, {wide = false} = {}) {
  const section = element('section', {id, class: wide ? 'wide' : ''}, element('h2', {}, title), about ? note(about) : null);
  document.querySelector('main').append(section);
  return section;
}

/** Each tile is {label, figure, detail, tone}. */
function addVerdict({tone, headline, detail}, tiles) {
  const section = addSection('verdict', headline, null, {wide: true});
  if (detail) section.append(element('p', {}, detail));
  section.classList.add(tone);
  section.append(element('dl', {class: 'tiles'}, tiles.map((tile) => element('div', {class: tile.tone ?? ''},
      element('dt', {}, tile.label), element('dd', {class: 'figure'}, tile.figure), element('dd', {}, tile.detail)))));
}

/** Each column is [heading, cell of a row], with 'number' as a third part to align it right. */
function table(columns, rows, most = 200) {
  const line = (tag, content) =>
    element('tr', {}, columns.map((column) => element(tag, {class: column[2] ?? ''}, content(column))));
  return element('div', {class: 'rows'},
      element('table', {}, line('th', (column) => column[0]),
          rows.slice(0, most).map((row) => line('td', (column) => column[1](row)))),
      rows.length > most ? note(`And ${count(rows.length - most)} more.`) : null);
}

const shareBar = (share, colour) => element('div', {style: 'width: 90px; padding-top: 4px'},
    element('div', {class: 'bar', style: `width: ${100 * share}%; background: ${colour}`}));

/** Each entry is [colour, words]. */
const colourKey = (entries) =>
  element('div', {class: 'key'}, entries.map(([colour, words]) => element('span', {}, swatch(colour), words)));

/** Runs `draw` on the stored results, and says so on the page if they are not what it expects. */
function drawReport(draw) {
  // A 64-bit seed does not fit a double.
  const exactSeeds = (key, value, context) => (key === 'seed' && context?.source) || value;
  const stored = (id, reviver) => JSON.parse(document.getElementById(id)?.textContent ?? 'null', reviver);
  try {
    draw(stored('summary', exactSeeds), stored('series'));
    document.body.dataset.drawn = 'true';
  } catch (error) {
    addSection('damaged', 'The rest of these results could not be drawn', String(error), {wide: true});
    throw error;
  }
}

const sum = (values) => values.reduce((total, value) => total + value, 0);
const largest = (values) => values.reduce((most, value) => Math.max(most, value), -Infinity);
const count = (value) => value.toLocaleString('en-US');
const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
const spaced = (name) => name.replaceAll('_', ' ');
const rounded = (value, digits = 3) => String(Number(value.toPrecision(digits)));

/** Only all is 100%, and only none is 0%. */
function percent(share) {
  const margin = Math.min(share, 1 - share);
  const decimals = margin > 1e-9 ? Math.max(1, Math.ceil(-Math.log10(margin * 199))) : 1;
  return `${Number((share * 100).toFixed(decimals))}%`;
}

const TIME_UNITS = [[86400, 'd'], [3600, 'h'], [60, 'min'], [1, 's']];
const timeUnit = (seconds) => TIME_UNITS.find(([size]) => seconds >= 2 * size) ?? TIME_UNITS.at(-1);

function duration(seconds, digits = 3) {
  if (seconds > 0 && seconds < 1e-3) return `${rounded(seconds * 1e6, digits)} µs`;
  if (seconds > 0 && seconds < 1) return `${rounded(seconds * 1e3, digits)} ms`;
  const [size, unit] = timeUnit(seconds);
  return `${rounded(seconds / size, digits)} ${unit}`;
}

function scaled(value, unit) {
  const [size, prefix] = [[1e3, 'k'], [1, ''], [1e-3, 'm'], [1e-6, 'µ']].find(([size]) => Math.abs(value) >= size) ?? [1, ''];
  return `${rounded(value / size)}\u00a0${prefix}${unit}`;
}
