export const signatureRequests = {};
