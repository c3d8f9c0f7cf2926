import type { Outcome } from '../errors.ts';
import type { AppEvent } from './events.ts';
import { type FileRef, fileRequests } from './files.ts';
import { jobRequests } from './jobs.ts';
import { keyRequests } from './keys.ts';
import { menuRequests } from './menu.ts';
import { planRequests } from './plans.ts';
import type { InputOf, OutputOf } from './request.ts';

/** Everything that the window may ask of main. */
export const requests = {
  ...fileRequests,
  ...jobRequests,
  ...keyRequests,
  ...menuRequests,
  ...planRequests,
};

type Requests = typeof requests;
export type RequestName = Exclude<keyof Requests, 'files.fromDrop'>;
export type Input<Name extends RequestName> = InputOf<Requests[Name]>;
export type Output<Name extends RequestName> = OutputOf<Requests[Name]>;

/** What the preload puts on `window.keywright`. */
export interface Bridge {
  requests: { [Name in RequestName]: (input: Input<Name>, job: string) => Promise<Outcome<Output<Name>>> };
  /** Takes the `File` objects of a drop. The page can't name a path. */
  dropped(files: object[]): Promise<Outcome<FileRef[]>>;
  onEvent(listener: (event: AppEvent) => void): void;
}
