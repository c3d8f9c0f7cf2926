export const REPORT_BYTES = 64;

export interface LinkListener {
  report(report: Buffer): void;
  /** The token has gone. */
  lost(): void;
}

/** An open token, as a pipe of 64-byte reports. */
export interface Link {
  write(report: Buffer): Promise<void>;
  close(): Promise<void>;
}

/** A token that is plugged in, and not yet open. */
export interface Port {
  path: string;
  /** Differs after a re-plug, where the system shows that, so that another token isn't taken for this one. */
  id: string;
  name: string;
  /** Absent for a virtual token. */
  usb?: { vendorId: number; productId: number; serial?: string };
  open(listener: LinkListener): Promise<Link>;
}
