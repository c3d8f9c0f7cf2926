// Stands in for node:timers/promises. A token that answers "busy" would otherwise put the fuzzer to sleep.
export async function setTimeout(): Promise<void> {}
export async function setImmediate(): Promise<void> {}
