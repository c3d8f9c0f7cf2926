import { expect, test } from 'vitest';
import { scratch } from '../../e2e/support/scratch.ts';
import { SettingsFile } from './settings.ts';

const addFolder = (folder: string) => (settings) => ({ ...settings, folders: [...settings.folders, folder] });

test('version 1 opens, and updates at once keep each other’s changes and unknown fields', async () => {
  const files = scratch();
  const settings = new SettingsFile(
    files.write('settings.json', '{"version":1,"folders":["/a"],"later":true}'),
  );
  await Promise.all([settings.update(addFolder('/b')), settings.update(addFolder('/c'))]);
  expect(JSON.parse(files.read('settings.json'))).toMatchObject({
    version: 1,
    folders: ['/a', '/b', '/c'],
    later: true,
  });
});

test.each([
  ['{"version":2}', 'newer-version'],
  ['{"version":1,"folders":', 'file-damaged'],
  ['{"version":1,"folders":7}', 'file-damaged'],
  ['null', 'file-damaged'],
])('%s is never overwritten', async (text, code) => {
  const files = scratch();
  await expect(
    new SettingsFile(files.write('settings.json', text)).update(addFolder('/b')),
  ).rejects.toMatchObject({ code });
  expect(files.read('settings.json')).toBe(text);
});
