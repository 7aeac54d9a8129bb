// The report of one run, in the order in which it is read.
'use strict';

drawReport((summary, series) => {
  addHeader(summary.name, [counted(summary.reporters, 'reporter'), `protocol ${summary.protocol}`, `seed ${summary.seed}`,
    `${duration(summary.simulated_s)} emulated in ${duration(summary.wall_s)}`, `digest ${summary.digest}`]);
  addVerdict(verdictOf(summary, series), tilesOf(summary));
  addViolations(summary);

  const collected = summary.collection.opportunities > 0;
  const faulted = summary.faults.length > 0;
  if (series?.delivery) addDeliveryOverTime(summary, series);
  if (collected) addLosses(summary, {wide: !faulted});
  if (faulted) addFaults(summary, {wide: !collected});
  if (!series || summary.simulated_s === 0) {
    addEnergy(summary, {wide: true});
    addSection('no-series', 'No charts over time', 'The run ended before it could store any series.', {wide: true});
    return;
  }

  const choose = (...choice) => showVoltage(...choice);
  addFormation(summary, series);
  addTreeAndTopology(summary, series, choose);
  if (series.slots) addSlotMap(summary, series, choose);
  const showVoltage = addVoltage(summary, series);
  addWeakest(summary, series, choose);
  addEnergy(summary, {wide: false});
});
