// What happens to a text file between the program that wrote it and the one that reads it.

const eachLine = (change: (line: string) => string) => (text: string) =>
  `${text.trimEnd().split('\n').map(change).join('\n')}\n`;
const utf32 = (text: string) =>
  Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);
const html = (text: string) => text.replace(/[&<>"+]/g, (character) => `&#${character.charCodeAt(0)};`);
const crlf = (text: string) => text.replaceAll('\n', '\r\n');
const quoted = eachLine((line) => `> ${line}`);

export const TEXT_DAMAGE: Record<string, (text: string) => string | Buffer> = {
  CRLF: crlf,
  'CRLF twice over': (text) => crlf(crlf(text)),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no last newline': (text) => text.trimEnd(),
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${crlf(text)}`, 'utf16le'),
  'UTF-16BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-32': (text) => utf32(`\ufeff${text}`),
  'a blank first line': (text) => `\n${text}`,
  'double spacing': eachLine((line) => `${line}\n`),
  'trailing spaces': eachLine((line) => `${line}  `),
  'a mail around it': (text) => `Hi Sam,\n\nhere it is:\n\n${text}\n-- \nAlex\n`,
  'text after it': (text) => `${text}Sent from my phone\n`,
  'a quoted reply': (text) => `On Monday, Alex wrote:\n${quoted(quoted(text))}`,
  'quoted-printable': (text) => text.replaceAll('=', '=3D').replace(/.{72}(?=.)(?<!=.?)/g, '$&=\n'),
  'a Markdown fence': (text) => `\`\`\`\n${text}\`\`\`\n`,
  'a YAML block': (text) => `deploy:\n  key: |\n${eachLine((line) => `    ${line}`)(text)}  user: git\n`,
  JSON: (text) => JSON.stringify({ type: 'account', key: text, id: 7 }),
  'JSON of CRLF, as PHP writes it': (text) => JSON.stringify({ key: crlf(text) }).replaceAll('/', '\\/'),
  'JSON in JSON': (text) => JSON.stringify({ secret: JSON.stringify({ key: text }) }),
  'an environment variable': (text) =>
    `export KEY="${text.replaceAll('\\', '\\\\').replaceAll('\n', '\\n')}"\n`,
  'a one-line field': (text) => text.replaceAll('\n', ' '),
  'a web page': (text) => `<html><body><p>${html(text).replaceAll('\n', '<br />')}</p></body></html>`,
  'a URL': encodeURIComponent,
  'a form': (text) => new URLSearchParams({ key: text }).toString(),
  'a Kubernetes secret': (text) => `data:\n  key: ${Buffer.from(text).toString('base64')}\n`,
  'source code': (text) =>
    `String key = ${text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.stringify(`${line}\n`))
      .join(' +\n    ')};\n`,
  'a log': eachLine((line) => `web_1  | ${line}`),
  'a word processor': (text) => text.replaceAll('---', '—').replaceAll(' ', '\u00a0'),
  'zero-width spaces': (text) => text.replace(/[A-Za-z0-9+/]{30}/g, '$&\u200b'),
  'a narrow window': (text) => text.replace(/[A-Za-z0-9+/]{41}(?=[A-Za-z0-9+/]{2})/g, '$&\n'),
  'two copies': (text) => text + text,
};
