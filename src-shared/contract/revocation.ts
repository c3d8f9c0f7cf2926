export const revocationRequests = {};
