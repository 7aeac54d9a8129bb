// Starts the page's parts, and keeps asking how the run stands. The run never waits for the page.
'use strict';

async function look() {
  // The least wait asks a run that ends to stay for the next question.
  const [status, listed, marks] = await Promise.allSettled([
    control({devices: {}, wait: '1'}).catch(() => control({status: {}})), control({faults: {}}), ask('marks')]);
  run.connected = marks.status === 'fulfilled';
  run.marks = marks.value ?? run.marks;
  run.status = status.value ?? run.status;
  run.devices = status.value?.devices ?? run.devices;
  run.faults = listed.value?.faults ?? run.faults;
  tell('update');
}

async function keepLooking() {
  let wake;
  let isWanted;
  when('command', () => {
    isWanted = true;
    wake?.();
  });
  for (;;) {
    isWanted = false;
    await look();
    const pause = !run.connected || document.hidden ? 1000 : run.status?.state === 'running' ? 150 + run.devices.length / 5 : 400;
    if (isWanted) continue;
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, pause);
    });
  }
}

const page = {};

async function start() {
  run.site = await ask('site');
  const {name, reporters, protocol, seed} = run.site;
  document.title = `${name} · Magpie`;
  setText('name', name);
  setText('about', `${counted(reporters, 'reporter')} · ${protocol} · seed ${seed}`);
  startControls();
  startDevicePanel();
  const showFrame = startFramePanel();
  page.plan = new Plan();
  page.timeline = new Timeline((frame) => [showFrame(frame), page.plan.choose(frame)]);
  startFaultPanel((time, device) => {
    select(device);
    page.timeline.lookAt(time - 8, 10);
    if (isReplay()) command({seek: nanoseconds(time)});
  });
  await keepLooking();
}

start().catch((error) => {
  Object.assign(byId('banner'), {hidden: false, className: 'bad', textContent: `The view has stopped: ${error.message}`});
  throw error;
});
