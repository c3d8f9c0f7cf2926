export const knownHostsRequests = {};
