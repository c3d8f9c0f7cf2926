import { randomFillSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { launchApp } from '../../e2e/support/app.ts';
import { keygen, makeKey, ok, sshKeygen } from '../../e2e/support/programs.ts';
import { openList } from '../../e2e/support/revocation.ts';
import { scratch } from '../../e2e/support/scratch.ts';
import { type Benchmark, compare, type Figure, median, ours, theirs, timeCommand } from './harness.ts';

const MILLION = 1_000_000;
const CERTIFICATES = 5000;

/** A folder with `spec`, which lists a million serials from all over the 64 bits. */
function millionSerials() {
  const files = scratch();
  const serials = randomFillSync(new BigUint64Array(MILLION));
  files.write('spec', Array.from(serials, (serial) => `serial: ${serial || 1n}\n`).join(''));
  const build = (krl: string) => ['-q', '-k', '-s', 'none', '-f', files.at(krl), files.at('spec')];
  return { files, build };
}

export const benchmarks: Benchmark[] = [
  {
    name: 'krl-build',
    slow: true,
    async run() {
      const { files, build } = millionSerials();
      const listing = (krl: string) =>
        timeCommand(ours('-Q', '-l', '-f', files.at(krl)))
          .stdout.toString()
          .split('Wildcard')[1];
      const figure = await compare({
        title: 'Build a KRL of a million random serials',
        limit: 1 / 50,
        runs: 1,
        ours: ours(...build('ours')),
        theirs: theirs(...build('theirs')),
        agree() {
          if (listing('ours') !== listing('theirs')) throw new Error('The two KRLs hold different serials.');
        },
      });
      const value = files.bytes('ours').length / files.bytes('theirs').length;
      return [figure, { title: 'Its size, beside ssh-keygen’s', value, unit: '×', limit: 1.02 }];
    },
  },
  {
    name: 'krl-million',
    async run() {
      const { files, build } = millionSerials();
      const { status, ms, cpuMs, peakMb } = timeCommand(ours(...build('million.krl')));
      if (status !== 0) throw new Error('The KRL was not built.');
      const times: number[] = [];
      for (let run = 0; run < 3; run++) {
        const app = await launchApp();
        await app.goTo('Revocation');
        await app.page.getByText('No revocation list yet').waitFor();
        const start = performance.now();
        await openList(app, files.at('million.krl'));
        await app.page.getByRole('row').filter({ hasText: '1,000,000 entries' }).waitFor();
        times.push(performance.now() - start);
        await app.electron.close();
      }
      const note = `built in ${Math.round(ms)} ms (${Math.round(cpuMs)} of CPU)`;
      return [
        { title: 'Memory to build a KRL of a million serials', value: peakMb, unit: 'MB', limit: 500, note },
        { title: 'Open a million serials in the editor', value: median(times), unit: 'ms', limit: 2000 },
      ];
    },
  },
  {
    name: 'krl-query',
    async run() {
      const files = scratch();
      const [ca, key] = [await makeKey(files.at('ca')), await makeKey(files.at('key'))];
      const publicKey = readFileSync(`${key}.pub`);
      const names = Array.from({ length: CERTIFICATES }, (_, index) => `k${index}`);
      for (const name of names) files.write(`${name}.pub`, publicKey);
      await ok(
        sshKeygen(['-q', '-s', ca, '-I', 'user', '-n', 'user', '-z', '+1', ...names], { cwd: files.dir }),
      );
      const against = async (serials: number): Promise<Figure> => {
        // Every third certificate, and then serials from all over the 64 bits.
        const listed = randomFillSync(new BigUint64Array(serials)).map((random, index) =>
          index < CERTIFICATES / 3 ? BigInt(index * 3 + 1) : random,
        );
        await ok(
          keygen(['-k', '-s', ca, '-f', files.at('krl'), '-'], {
            input: Array.from(listed, (serial) => `serial: ${serial}\n`).join(''),
          }),
        );
        const args = ['-Q', '-f', 'krl', ...names.map((name) => `${name}-cert.pub`)];
        const title = `-Q on 5,000 certificates against ${serials.toLocaleString('en')} serials`;
        return compare({ title, limit: 0.7, cwd: files.dir, ours: ours(...args), theirs: theirs(...args) });
      };
      return [await against(200_000), await against(5000)];
    },
  },
];
