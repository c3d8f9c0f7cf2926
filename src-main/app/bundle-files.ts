export const APP_SCHEME = 'keywright';
export const APP_ORIGIN = `${APP_SCHEME}://app`;

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  html: 'text/html; charset=utf-8',
  js: 'text/javascript; charset=utf-8',
  css: 'text/css; charset=utf-8',
  svg: 'image/svg+xml',
  woff2: 'font/woff2',
};

export function isAppUrl(url: string): boolean {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  return parsed?.protocol === `${APP_SCHEME}:` && parsed.host === 'app';
}

/** The file of the page's bundle that a URL names. The bundle is one flat folder, so a name with a path is none. */
export function bundleFile(url: string): { name: string; type: string } | undefined {
  const [, name, extension = ''] = (isAppUrl(url) && /^\/([\w-]+\.(\w+))$/.exec(new URL(url).pathname)) || [];
  const type = Object.hasOwn(CONTENT_TYPES, extension) ? CONTENT_TYPES[extension] : undefined;
  return name && type ? { name, type } : undefined;
}
