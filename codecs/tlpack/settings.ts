export type TlpackSettings = Record<string, never>;
