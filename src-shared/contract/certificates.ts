export const certificateRequests = {};
