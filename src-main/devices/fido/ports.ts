import type { Port } from './port.ts';
import { socketPort } from './socket-ports.ts';
import { usbPorts } from './usb-ports.ts';

/** Every token that is plugged in, USB ones first. None is opened. */
export async function listPorts(env: NodeJS.ProcessEnv): Promise<Port[]> {
  const paths = new Set(env.KEYWRIGHT_FIDO_SOCKETS?.split(':').filter(Boolean));
  const virtual = (await Promise.all([...paths].map(socketPort))).filter((port) => port !== undefined);
  // Virtual tokens work even where node-hid doesn't load.
  const usb = await usbPorts().catch((error: unknown) => (paths.size > 0 ? [] : Promise.reject(error)));
  return [...usb, ...virtual];
}
