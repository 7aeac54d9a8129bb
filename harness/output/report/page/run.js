// The report of one run, in the order in which it is read.
'use strict';

drawReport((summary, series) => {
  addHeader(summary.name, [counted(summary.reporters, 'reporter'), `protocol ${summary.protocol}`, `seed ${summary.seed}`,
    `${duration(summary.simulated_s)} emulated in ${duration(summary.wall_s)}`, `magpie ${summary.program?.version ?? '0.1.0'}`,
    `digest ${summary.digest}`]);
  addVerdict(verdictOf(summary, series), tilesOf(summary));
  addFirmwareFailure(summary);
  addBreaches('violations', 'Violations', 'bad', summary.violations);
  addSiteWarnings(summary);

  const charted = series !== null && summary.simulated_s > 0;
  // Over many weeks, the name of a day says too little.
  if (charted && summary.simulated_s <= 22 * DAY_S) weekStart = series.start_in_week_s ?? null;
  const choose = (...choice) => showVoltage(...choice);
  if (charted && series.topology.floors?.length > 0) addFloorPlan(summary, series, choose);
  if (charted && series.service) addYieldMap(summary, series, choose);
  if (isPeriodic(summary)) addMissing(summary);
  addGroups(summary);
  addOutlook(summary);
  addAssumed(summary);
  addBreaches('warnings', 'Reporters that stayed apart', 'warn', summary.warnings ?? [], 5);
  addFirmware(summary);

  const collected = summary.collection.opportunities > 0;
  const faulted = summary.faults.length > 0;
  if (series?.delivery) addDeliveryOverTime(summary, series);
  if (collected) addLosses(summary, {wide: !faulted});
  if (faulted) addFaults(summary, {wide: !collected});
  if (!charted) {
    addEnergy(summary, {wide: true});
    addSection('no-series', 'No charts over time', 'The run ended before it could store any series.', {wide: true});
    return;
  }

  addFormationAndState(summary, series);
  addTreeAndTopology(summary, series, choose);
  if (series.slots) addSlotMap(summary, series, choose);
  const showVoltage = addVoltage(summary, series);
  addWeakest(summary, series, choose);
  addEnergy(summary, {wide: false});
});
