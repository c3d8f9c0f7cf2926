// Seeds for the formats that people write by hand, and for what ssh and sshd print.
const FINGERPRINT = `SHA256:${'A'.repeat(43)}`;

const CLIENT_LOG = `OpenSSH_10.5p1, OpenSSL 3.5.0
debug1: Connecting to host.example [192.0.2.1] port 22.
debug1: identity file /home/a/.ssh/id_ed25519 type 3
debug1: Authenticating to host.example:22 as 'alice'
debug1: Authentications that can continue: publickey,password
debug1: Will attempt key: /home/a/.ssh/id_ed25519 ED25519 ${FINGERPRINT} explicit agent
debug1: Offering public key: /home/a/.ssh/id_ed25519 ED25519 ${FINGERPRINT} explicit
debug1: Server accepts key: /home/a/.ssh/id_ed25519 ED25519 ${FINGERPRINT} explicit
`;
const ENDINGS = [
  'Authenticated to host.example ([192.0.2.1]:22) using "publickey".',
  'Load key "/home/a/.ssh/id_rsa": bad permissions\nalice@host.example: Permission denied (publickey).',
  'Unable to negotiate with 192.0.2.1 port 22: no matching host key type found. Their offer: ssh-rsa',
  'sshd[1]: Authentication refused: bad ownership or modes for directory /home/a',
  `@    WARNING: REMOTE HOST IDENTIFICATION HAS CHANGED!     @
The fingerprint for the ED25519 key sent by the remote host is
${FINGERPRINT}.
Offending ED25519 key in /home/a/.ssh/known_hosts:3
  ssh-keygen -f '/home/a/.ssh/known_hosts' -R 'host.example'
Host key for host.example has changed and you have requested strict checking.
Host key verification failed.`,
];

export function textSeeds(key: string, certificate: string): Record<string, Buffer[]> {
  const seeds = {
    'krl-spec': [
      `serial: 1-9\nserial: 0x20\nserial: 34\nserial: 99999-9999999\nserial: 77777777777\nid: a b\nkey: ${key}\nsha1: ${key}\nsha256: ${key}\nhash: ${FINGERPRINT}\n`,
      `# note\n${certificate}\n`,
      `sshd[1]: Accepted publickey for a from ::1 port 2 ssh2: ED25519-CERT ${FINGERPRINT} ID a (serial 7) CA ED25519 ${FINGERPRINT}`,
    ],
    'known-hosts': [
      `host.example,192.0.2.1 ${key}\n[host.example]:2222 ${key}\n# note\n`,
      `@cert-authority *.example,!b?.example ${key}\r\n@revoked * ${key}\r\nold 1024 35 12345`,
    ],
    'authorized-keys': [
      `${key}\n# note\n${key}\n${certificate}`,
      `restrict,pty,command="a \\"b\\"",from="192.0.2.0/24,!*.example",expiry-time="20300101Z" ${key}\n`,
      `cert-authority,principals="a,b",environment="A=b",permitopen="[::1]:22",permitlisten="80",tunnel="1" ${key}\n`,
    ],
    'allowed-signers': [
      `a@example,"b c" ${key}\n# note\n`,
      `*@example,!b@* cert-authority,namespaces="git,f*",valid-after="20200101",valid-before="203001011200Z" ${key}\n`,
    ],
    'ssh-config': [
      "Host a *.b !c\n  IdentityFile \"~/.ssh/a b\" # note\n\tPort=22\r\nMatch host a exec 'b\\' c'\nInclude d/*\n",
    ],
    'small-texts': [
      `# Time Type Tests Tries Size Generator Modulus\n20260101000000 2 6 100 1023 2 ${'F'.repeat(256)}\n`,
      `$ORIGIN example.\nhost 60 IN SSHFP 4 2 ( ${'ab'.repeat(32)} ) ; note\n IN TYPE44 \\# 22 0401${'ab'.repeat(20)}\n`,
      `name,principals,key,validity\n"Alice, A",alice;root,${key},+1d\n`,
      'alice\nfrom="::1,192.0.2.0/24",expiry-time="20300101",command="ls" bob\n',
      '-1d:+52w\n20200101:20300101120000Z\n0x10:forever\nalways:+1h30m',
      'source-address=192.0.2.0/24\ncritical:a@b=c\nno-pty\n192.0.2.0/24,2001:db8::/32',
    ],
    'ssh-output': ENDINGS.map((ending) => `${CLIENT_LOG}${ending}\n`),
  };
  return Object.fromEntries(
    Object.entries(seeds).map(([target, texts]) => [target, texts.map((text) => Buffer.from(text))]),
  );
}
