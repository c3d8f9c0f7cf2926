export const tokenRequests = {};
