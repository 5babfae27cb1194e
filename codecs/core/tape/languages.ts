import { Feature, LANGUAGE_SHIFT, Language } from './layout.js';

interface LanguageRow {
  readonly name: string;
  /** What a format must hold to keep this language's objects. In any other format they become plain maps. */
  readonly feature: Feature;
  /** What the name of an instance variable starts with. Plain JSON shows the name without it. */
  readonly fieldPrefix: string;
}

export const LANGUAGES: Readonly<Record<Language, LanguageRow>> = {
  [Language.RUBY]: { name: 'Ruby', feature: Feature.RUBY_OBJECT, fieldPrefix: '@' },
  [Language.PYTHON]: { name: 'Python', feature: Feature.PYTHON_OBJECT, fieldPrefix: '' },
  [Language.PHP]: { name: 'PHP', feature: Feature.PHP_OBJECT, fieldPrefix: '' },
};

/** The features of objects in any language. */
export const OBJECT_FEATURES = Object.values(LANGUAGES).reduce((features, row) => features | row.feature, 0);

/** The variant of an object or class in this language, without a style. */
export function variantFor(language: Language): number {
  return language << LANGUAGE_SHIFT;
}
