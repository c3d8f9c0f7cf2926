import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { FuseV1Options, FuseVersion, flipFuses } from '@electron/fuses';
import { type AfterPackContext, build, Platform } from 'electron-builder';
import { ensureElectron } from '../setup/electron.ts';
import { ROOT } from '../setup/run.ts';
import { addCommandLine } from './command-line.ts';

export interface PackageOptions {
  output: string;
  /** By default, those that electron-builder.yml lists for this system. */
  targets?: string[];
  /**
   * For Playwright, which attaches through `--inspect` and `--remote-debugging-port`. A drivable package differs
   * from a release in allowing those two, and in nothing else.
   */
  drivable?: boolean;
}

function binaryOf({ appOutDir, electronPlatformName }: AfterPackContext): string {
  const names: Record<string, string> = { darwin: 'Keywright.app', win32: 'Keywright.exe' };
  return join(appOutDir, names[electronPlatformName] ?? 'keywright');
}

/** electron-builder can do this itself, but with an older list of fuses. */
function setFuses(context: AfterPackContext, drivable: boolean): Promise<number> {
  return flipFuses(binaryOf(context), {
    version: FuseVersion.V1,
    // A fuse that a later Electron adds stops the build until someone has decided it.
    strictlyRequireAllFuses: true,
    resetAdHocDarwinSignature: context.electronPlatformName === 'darwin',
    [FuseV1Options.RunAsNode]: false,
    [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: false,
    [FuseV1Options.EnableNodeCliInspectArguments]: drivable,
    [FuseV1Options.GrantFileProtocolExtraPrivileges]: false,
    [FuseV1Options.OnlyLoadAppFromAsar]: true,
    [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: true,
    // Keywright stores no cookies, and on macOS this would need the Keychain and a signed build.
    [FuseV1Options.EnableCookieEncryption]: false,
    [FuseV1Options.LoadBrowserProcessSpecificV8Snapshot]: false,
    [FuseV1Options.WasmTrapHandlers]: true,
  });
}

/** Packs the build in out/ into an app, and returns the folder in which that lies unpacked. */
export async function packageApp({ output, targets, drivable = false }: PackageOptions): Promise<string> {
  const { folder } = ensureElectron(() => {});
  let appFolder = '';
  await build({
    projectDir: ROOT,
    targets: Platform.current().createTarget(targets),
    publish: 'never',
    config: {
      extends: join(ROOT, 'electron-builder.yml'),
      directories: { output },
      electronDist: folder,
      electronVersion: readFileSync(join(folder, 'version'), 'utf8').trim().replace(/^v/, ''),
      extraMetadata: drivable ? { drivable } : undefined,
      async afterPack(context) {
        appFolder = context.appOutDir;
        const resources = context.packager.getResourcesDir(appFolder);
        rmSync(join(resources, 'default_app.asar'), { force: true });
        addCommandLine(resources, context.electronPlatformName === 'darwin' ? resources : appFolder);
        await setFuses(context, drivable);
      },
    },
  });
  return appFolder;
}
