// Loaded into Electron before the app. It goes to Keys as soon as it can, and says when the full list has been drawn.
const { writeSync } = require('node:fs');
const { app } = require('electron');

// The app would take this file for one that it is to open.
process.argv.splice(process.argv.indexOf('-r'), 2);

async function awaitList(count) {
  const frame = () => new Promise(requestAnimationFrame);
  const entry = () =>
    [...document.querySelectorAll('nav button')].find((each) => each.textContent === 'Keys');
  while (!entry()) await frame();
  entry().click();
  while (!document.querySelector(`[aria-rowcount="${count}"] .list-row`)) await frame();
  await frame();
}

app.on('browser-window-created', (_event, { webContents }) => {
  webContents.once('dom-ready', async () => {
    await webContents.mainFrame.executeJavaScript(`(${awaitList})(${Number(process.env.AWAITED_KEYS)})`);
    writeSync(1, `filled at ${Date.now()}\n`);
    app.exit();
  });
});
