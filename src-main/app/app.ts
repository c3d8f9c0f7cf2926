// The entry of the Electron app.
import { join, resolve } from 'node:path';
import { app } from 'electron';
import { createAppContext } from './context.ts';
import { Desktop } from './desktop.ts';
import { createHandlers } from './handlers/index.ts';
import { hardenApp } from './hardening.ts';
import { serveRequests } from './ipc.ts';
import { WindowJobs } from './jobs.ts';
import { registerAppScheme } from './protocol.ts';
import { MainWindow } from './window.ts';

const dataDir = process.env.KEYWRIGHT_DATA_DIR
  ? resolve(process.env.KEYWRIGHT_DATA_DIR)
  : app.getPath('userData');
// Chromium's own files stay apart from ours.
app.setPath('userData', join(dataDir, 'chromium'));

hardenApp();
registerAppScheme();

const window = new MainWindow();
const desktop = new Desktop(window);
const jobs = new WindowJobs((event) => window.send(event));
const context = createAppContext(dataDir, window, desktop);
serveRequests(window, jobs, createHandlers({ context, desktop, jobs, window }));

app.on('window-all-closed', () => app.quit());
// Not awaited: Electron becomes ready only after this module has finished.
void app.whenReady().then(() => window.open({ onPageLost: () => jobs.cancelAll() }));
