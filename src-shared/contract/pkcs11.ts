export const pkcs11Requests = {};
