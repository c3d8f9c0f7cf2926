import { useCallback, useEffect, useState } from 'react';
import type { Topic } from '../../src-shared/contract/events.ts';
import type { Page } from '../../src-shared/contract/request.ts';
import { type Failure, toFailure } from '../../src-shared/errors.ts';
import { signatureOf, useRevision } from './use-query.ts';

const PAGE = 100;

/** What a `Table` shows: a list of which only the part near the view need be at hand. */
export interface Rows<Row> {
  /** Undefined until the first page has come. */
  total: number | undefined;
  at(index: number): Row | undefined;
  /** Tells which rows are in view. */
  show?(first: number, last: number): void;
  failure?: Failure;
}

export function rowsOf<Row>(all: readonly Row[]): Rows<Row> {
  return { total: all.length, at: (index) => all[index] };
}

/** Loads a long list a page at a time. `filter` is whatever `load` depends on: when it changes, the list loads anew. */
export function usePages<Row>(
  load: (paging: { offset: number; limit: number }) => Promise<Page<Row>>,
  filter: unknown,
  topics: readonly Topic[],
): Rows<Row> {
  const [middlePage, setMiddlePage] = useState(0);
  const [loaded, setLoaded] = useState<{ offset: number; page?: Page<Row>; failure?: Failure }>({
    offset: 0,
  });
  const signature = signatureOf(filter);
  const revision = useRevision(topics);

  // biome-ignore lint/correctness/useExhaustiveDependencies: the signature stands for `load`, and a revision asks again.
  useEffect(() => {
    let wanted = true;
    // With a page on each side, so that scrolling finds its rows ready.
    const offset = Math.max(0, middlePage - 1) * PAGE;
    load({ offset, limit: (middlePage + 2) * PAGE - offset }).then(
      (page) => wanted && setLoaded({ offset, page }),
      (error: unknown) => wanted && setLoaded({ offset, failure: toFailure(error) }),
    );
    return () => {
      wanted = false;
    };
  }, [signature, revision, middlePage]);

  const show = useCallback(
    (first: number, last: number) => setMiddlePage(Math.floor((first + last) / 2 / PAGE)),
    [],
  );
  return {
    total: loaded.page?.total,
    at: (index) => loaded.page?.rows[index - loaded.offset],
    show,
    failure: loaded.failure,
  };
}
