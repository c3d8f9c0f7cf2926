import { expect, test } from 'vitest';
import { bundleFile, isAppUrl } from './bundle-files.ts';

test('a file of the bundle is served with its type', () => {
  expect(bundleFile('keywright://app/main.js?x#y')).toEqual({
    name: 'main.js',
    type: 'text/javascript; charset=utf-8',
  });
});

test.each([
  'keywright://app/sub/main.js',
  'keywright://app/..%2fpreload.js',
  'keywright://app/..\\preload.js',
  'keywright://app/main.constructor',
  'keywright://app/',
  'keywright://app.example/main.js',
  'file:///main.js',
  'nonsense',
])('%s is not', (url) => {
  expect(bundleFile(url)).toBeUndefined();
});

test('only our scheme and host are the app', () => {
  expect(['keywright://app/index.html', 'keywright://app@other/', 'https://app/', ''].map(isAppUrl)).toEqual([
    true,
    false,
    false,
    false,
  ]);
});
