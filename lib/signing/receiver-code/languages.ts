export const LANGUAGES = ["node", "python", "ruby", "go", "php"] as const;
export type Language = (typeof LANGUAGES)[number];
