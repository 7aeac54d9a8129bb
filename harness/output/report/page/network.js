// How the network formed and held together: its progress, the merge tree, and who can hear whom.
'use strict';

/** From the top layer down. The last three often coincide, so each has a stroke that lets the next show. */
const STATE_LINES = {
  components: {label: 'components', borderColor: BLUE},
  powered: {label: 'reporters powered', borderColor: LINE_COLOURS[1], borderDash: [3, 4]},
  with_time: {label: 'with network time', borderColor: LINE_COLOURS[3], borderWidth: 1.2},
  with_slot: {label: 'with a slot', borderColor: '#a5d6bd', borderWidth: 6},
};

function addStateChart(section, summary, columns, end, marks) {
  const applies = {components: hasTree(summary), powered: true, with_time: hasSlots(summary), with_slot: hasSlots(summary)};
  const lines = Object.entries(STATE_LINES).filter(([key]) => applies[key]);
  addChart(section, 250, {
    type: 'line',
    data: {
      datasets: lines.map(([key, line]) =>
        ({...line, data: steps(columns, columns[key], end), backgroundColor: line.borderColor})),
    },
    options: overTime(columns, end, {min: 0, max: summary.reporters * 1.05, ticks: {precision: 0, includeBounds: false}}),
    plugins: [marks],
  });
  section.append(colourKey(lines.map(([, line]) => [line.borderColor, line.label])));
}

function addFormationAndState(summary, series) {
  const {completed, time_s: time} = summary.formation;
  const formed = completed && hasTree(summary);
  if (formed) {
    addStateChart(addSection('formation', 'Formation',
        hasSlots(summary) ? 'Components merge, slots are handed down, the sink adopts them.' : 'Components merge, and join a sink.'),
        summary, series.formation, time, timeMarks([{from: time, until: time, label: 'formed'}]));
  }
  addStateChart(
      addSection('state', 'State through the run', `The worst value in each ${duration(series.state.step_s)}.`, {wide: !formed}),
      summary, series.state, summary.simulated_s, faultMarks(summary, series));
}

/** By ID: leaves side by side, each parent above the middle of its children, and the largest tree first. */
function layOutForest(summary, series) {
  const places = Array.from({length: summary.reporters + 1}, (_, id) => ({id, children: [], size: 1}));
  for (const [child, parent, joined] of series.edges) {
    Object.assign(places[child], {parent, joined});
    places[parent].children.push(places[child]);
  }
  // Without recursion: a chain of reporters may be thousands deep.
  const walk = (top) => {
    const order = [];
    top.y = 0;
    for (const stack = [top]; stack.length > 0;) {
      const place = stack.pop();
      order.push(place);
      for (const child of place.children.filter(({y}) => y === undefined).reverse()) {
        child.y = place.y + 1;
        stack.push(child);
      }
    }
    return order;
  };
  const trees = places.slice(1).filter((place) => !place.parent).map(walk);
  // What is left hangs on a cycle, which the checker has reported.
  for (const place of places.slice(1)) if (place.y === undefined) trees.push(walk(place));
  const order = trees.sort((a, b) => b.length - a.length).flat();
  const below = (place) => place.children.filter((child) => child.y > place.y);
  order.filter((place) => below(place).length === 0).forEach((leaf, x) => Object.assign(leaf, {x}));
  for (const place of [...order].reverse()) place.x ??= (below(place)[0].x + below(place).at(-1).x) / 2;
  return {places, order};
}

function deviceShade(summary, id) {
  const node = summary.nodes[id - 1];
  if (!node) return [INK, 'sink'];
  if (!wasHeard(node)) return [NEVER_HEARD, 'never heard'];
  const [{name, share}] = yardsticks(summary);
  const [, colour, words] = YIELD_COLOURS.find(([least]) => share(node) >= least);
  return [colour, colour === YIELD_COLOURS[0][1] ? `${name}: ${words}` : words];
}

function describeDevice(summary, {id, parent, joined}) {
  const node = summary.nodes[id - 1];
  if (!node) return `sink ${id}`;
  const share = deliveredShare(node);
  return [`device ${id}`, hasTree(summary) && (parent ? `joined ${parent} at ${duration(joined)}` : 'a root'),
    node.slot && `slot ${node.slot}`, share !== null && `${percent(share)} of its slots delivered`].filter(Boolean).join(', ');
}

/** `points` are by ID. Each of `layers` is {pairs, colour, dash}. */
function addGraph(section, summary, {points, layers, scales, choose}) {
  const shown = points.filter((point) => point.x !== undefined);
  const labelled = shown.length <= 41;
  const shades = shown.map(({id}) => deviceShade(summary, id));
  addChart(section, 340, {
    type: 'scatter',
    data: {datasets: [{data: shown.map(({x, y}) => ({x, y})), backgroundColor: shades.map(([colour]) => colour), clip: false}]},
    options: {
      scales,
      layout: {padding: 14},
      elements: {point: {radius: labelled ? 10 : Math.max(1.8, 50 / Math.sqrt(shown.length)), hoverRadius: 11, borderWidth: 0}},
      plugins: {tooltip: {callbacks: {label: (item) => describeDevice(summary, shown[item.dataIndex])}}},
      onClick: (_, [hit]) => hit && choose(shown[hit.index].id),
    },
    plugins: [{
      id: 'graph',
      beforeDatasetsDraw({ctx, scales: {x, y}}) {
        const pixel = (id) => [x.getPixelForValue(points[id].x), y.getPixelForValue(points[id].y)];
        ctx.save();
        for (const {pairs, colour, dash = []} of layers) {
          ctx.strokeStyle = colour;
          ctx.lineWidth = pairs.length > 300 ? 0.4 : 1;
          ctx.setLineDash(dash);
          ctx.beginPath();
          for (const [a, b] of pairs) {
            ctx.moveTo(...pixel(a));
            ctx.lineTo(...pixel(b));
          }
          ctx.stroke();
        }
        ctx.restore();
      },
      afterDatasetsDraw({ctx, scales: {x, y}}) {
        if (!labelled) return;
        ctx.save();
        Object.assign(ctx, {font: `11px ${Chart.defaults.font.family}`, textAlign: 'center', textBaseline: 'middle'});
        shown.forEach((point, i) => {
          ctx.fillStyle = [INK, NEVER_HEARD, YIELD_COLOURS[0][1]].includes(shades[i][0]) ? 'white' : INK;
          ctx.fillText(point.id, x.getPixelForValue(point.x), y.getPixelForValue(point.y));
        });
        ctx.restore();
      },
    }],
  });
  const used = new Map(shades);
  const order = [INK, ...YIELD_COLOURS.map(([, colour]) => colour), NEVER_HEARD];
  section.append(colourKey([...order.filter((colour) => used.has(colour)).map((colour) => [colour, used.get(colour)]),
    ...layers.filter((layer) => layer.label && layer.pairs.length > 0).map((layer) => [layer.colour, layer.label])]));
}

function describeTopology({kind, links, links_count: linkCount, hidden, hidden_count: hiddenCount, hidden_fraction: fraction}) {
  const words = [{
    clique: 'A clique; the circle is in the order of the tree.',
    links: `${counted(linkCount, 'link')}; the circle is in the order of the IDs.`,
    positions: 'Positions from above; path loss decides who hears whom.',
  }[kind]];
  if (hiddenCount > 0) words.push(`Hidden from each other: ${counted(hiddenCount, 'pair')}.`);
  if (fraction > 0) words.push(`${percent(fraction)} of the pairs are hidden at random, and not drawn.`);
  if (links.length < linkCount || hidden.length < hiddenCount) words.push('Only the first 10,000 pairs are drawn.');
  return words.join(' ');
}

function addTreeAndTopology(summary, series, choose) {
  const {places, order} = layOutForest(summary, series);
  const {topology} = series;
  const {components, depth} = summary.tree;
  const hiddenAxis = (min, max) => ({display: false, min, max});
  const placed = topology.kind === 'positions';
  if (hasTree(summary)) {
    const about = `At the end: ${counted(components, 'component')}, ${counted(depth, 'edge')} deep.`;
    addGraph(addSection('tree', 'Merge tree', about), summary, {
      points: places,
      layers: [{pairs: series.edges, colour: FAINT}],
      scales: {
        x: hiddenAxis(-0.5, largest(order.map(({x}) => x)) + 0.5),
        y: {...hiddenAxis(-0.2, largest(order.map(({y}) => y)) + 0.2), reverse: true},
      },
      choose,
    });
  } else if (topology.kind !== 'links' && topology.hidden.length === 0) {
    return; // The floor plan has shown all that there is.
  }

  const furtherSinks = sinkIds(summary).slice(1).map((id) => ({id}));
  const points = [...places, ...furtherSinks].map((place) => ({...place}));
  (topology.kind === 'clique' ? [places[0], ...order, ...furtherSinks] : points).forEach(({id}, i) => {
    const angle = 2 * Math.PI * i / points.length;
    [points[id].x, points[id].y] = placed ? topology.positions_m[id] : [Math.sin(angle), Math.cos(angle)];
  });
  const metres = {title: axisTitle('m'), grace: '5%'};
  addGraph(addSection('topology', 'Topology', describeTopology(topology), {wide: !hasTree(summary)}), summary, {
    points,
    layers: [
      {pairs: topology.links, colour: '#d3d8de', label: 'link'},
      {pairs: topology.hidden, colour: '#e26fb5', dash: [4, 4], label: 'hidden pair'},
      {pairs: series.edges, colour: FAINT, label: 'merge edge'},
    ],
    scales: placed ? {x: metres, y: {...metres}} : {x: hiddenAxis(-1.7, 1.7), y: hiddenAxis(-1, 1)},
    choose,
  });
}
