export const REQUEST_CHANNEL = 'keywright:request';
export const EVENT_CHANNEL = 'keywright:event';
/** Main tells the preload the requests' names this way, so that the preload needn't carry their schemas. */
export const REQUEST_NAMES_SWITCH = '--keywright-requests=';
