import { ok, openssh, run } from './programs.ts';

/** What the real ssh makes of a config for one host: each option's values, by its name in lower case. */
export async function settingsFor(config: string, host: string): Promise<Record<string, string[]>> {
  const settings = {};
  for (const [, name, value] of (await ok(run(openssh('ssh'), ['-F', config, '-G', host]))).matchAll(
    /^(\S+) (.*)$/gm,
  ))
    settings[name] = [...(settings[name] ?? []), value];
  return settings;
}
