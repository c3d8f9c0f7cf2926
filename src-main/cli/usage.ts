/** Scripts search the usage for "ssh-keygen -e" and the like to learn what is supported, so lines keep that name. */
const FORMS = [
  '[-q] [-t type] [-b bits] [-C comment] [-f output_keyfile]\n[-N new_passphrase] [-a rounds] [-Z cipher] [-m format]\n[-O option] [-w provider]',
  '-p [-f keyfile] [-P old_passphrase] [-N new_passphrase]\n[-a rounds] [-Z cipher] [-m format] [-O option]',
  '-c [-f keyfile] [-P passphrase] [-C comment] [-a rounds]',
  '-y [-f input_keyfile]',
  '-l [-v] [-E fingerprint_hash] [-f input_keyfile]',
  '-B [-f input_keyfile]',
  '-i [-f input_keyfile] [-m key_format]',
  '-e [-f input_keyfile] [-m key_format]',
  '-I certificate_identity -s ca_key [-hU] [-D pkcs11_provider]\n[-n principals] [-V validity_interval] [-z serial_number]\n[-O option] file ...',
  '-L [-f input_keyfile]',
  '-D pkcs11 [-l]',
  '-U -D pkcs11 -f input_keyfile',
  '-K [-a rounds] [-w provider]',
  '-F hostname [-Hlv] [-f known_hosts_file]',
  '-H [-f known_hosts_file]',
  '-R hostname [-f known_hosts_file]',
  '-k -f krl_file [-u] [-s ca_public] [-z version_number] file ...',
  '-Q [-l] -f krl_file [file ...]',
  '-Y sign -f key_file -n namespace [-U] [-O option] file ...',
  '-Y verify -f allowed_signers_file -I signer_identity\n-n namespace -s signature_file [-r krl_file] [-O option]',
  '-Y check-novalidate -n namespace -s signature_file',
  '-Y find-principals -s signature_file -f allowed_signers_file',
  '-Y match-principals -I signer_identity -f allowed_signers_file',
  '-A [-a rounds] [-f prefix_path]',
  '-r hostname [-g] [-f input_keyfile] [-O option]',
  '-M generate [-O option] output_file',
  '-M screen [-f input_file] [-O option] output_file',
  '-G output_file [-v] [-b bits] [-M memory] [-S start_point]',
  '-T output_file [-f input_file] [-v] [-a rounds] [-J num_lines]\n[-j start_line] [-K checkpt] [-W generator]',
];

export function usage(types: string[]): string {
  const forms = FORMS.map((form) => `ssh-keygen ${form.replaceAll('\n', `\n${' '.repeat(18)}`)}`);
  return `usage: ${forms.join('\n       ')}

keywright-keygen stands in for ssh-keygen, with the flags above, --help and --version.
Key types: ${types.join(' | ')}
`;
}
