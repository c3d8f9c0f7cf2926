import { useEffect, useState } from 'react';
import type { Topic } from '../../src-shared/contract/events.ts';
import type { Input, Output, RequestName } from '../../src-shared/contract/index.ts';
import { type Failure, toFailure } from '../../src-shared/errors.ts';
import { call } from './call.ts';
import { onEvent } from './events.ts';

/** A number that rises whenever one of the topics changes. */
export function useRevision(topics: readonly Topic[]): number {
  const [revision, setRevision] = useState(0);
  const names = topics.join();
  useEffect(
    () =>
      onEvent((event) => {
        if (event.kind === 'changed' && names.split(',').includes(event.topic))
          setRevision((count) => count + 1);
      }),
    [names],
  );
  return revision;
}

/** A text that is equal for equal inputs, so that a fresh object at each render doesn't count as a change. */
export function signatureOf(input: unknown): string {
  return (
    JSON.stringify(input, (_key, value: unknown) => (typeof value === 'bigint' ? `${value}n` : value)) ?? ''
  );
}

export interface Query<Value> {
  /** The last answer. It stays while the next one loads, so that nothing flickers. */
  value?: Value;
  failure?: Failure;
  /** Whether the answer is for the present input. */
  fresh: boolean;
}

/** Keeps the answer to a request up to date. With `input` undefined, nothing is asked. */
export function useQuery<Name extends RequestName>(
  name: Name,
  input: Input<Name> | undefined,
  topics: readonly Topic[] = [],
): Query<Output<Name>> {
  const signature = signatureOf(input);
  const revision = useRevision(topics);
  const [answer, setAnswer] = useState<{ signature?: string; value?: Output<Name>; failure?: Failure }>({});

  // biome-ignore lint/correctness/useExhaustiveDependencies: the signature stands for the input, and a revision asks again.
  useEffect(() => {
    if (input === undefined) return undefined;
    let wanted = true;
    call(name, input).then(
      (value) => wanted && setAnswer({ signature, value }),
      (error: unknown) => wanted && setAnswer({ signature, failure: toFailure(error) }),
    );
    return () => {
      wanted = false;
    };
  }, [name, signature, revision]);

  if (input === undefined) return { fresh: false };
  return { value: answer.value, failure: answer.failure, fresh: answer.signature === signature };
}
