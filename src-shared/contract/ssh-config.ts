export const sshConfigRequests = {};
