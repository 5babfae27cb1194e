export type EbjsSettings = Record<string, never>;
