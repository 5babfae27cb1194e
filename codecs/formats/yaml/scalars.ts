// Resolves scalars: by their tag, or by their text and the version of YAML.
import type { ScalarEvent } from 'js-yaml';
import { Cost } from '../../core/base/budget.js';
import { quote } from '../../core/base/errors.js';
import { ClassStyle, Kind } from '../../core/tape/layout.js';
import type { Workspace } from '../../core/tape/workspace.js';
import { PLAIN, scalarStart } from './events.js';
import {
  bigDecimal,
  binary,
  date,
  type Leaf,
  NULL,
  rational,
  regexp,
  textLeaf,
  timestamp,
  wordLeaf,
} from './leaves.js';
import { Numbers, nonFinite } from './numbers.js';
import type { Source } from './source.js';
import type { Meaning } from './tags.js';
import { LONGEST_WORD, MAY_BE_NUMBER, MAY_BE_TIME, PYYAML, type Version, YAML_1_1, YAML_1_2 } from './versions.js';

/** Where two versions agree that a text is an integer, only this form differs in value. */
const DECIMAL_OR_OCTAL = /^[-+]?0+[1-7]\d/;

function numberKind(text: string, version: Version): Kind | undefined {
  if (version.integer.test(text)) return Kind.INT;
  return version.float.test(text) ? Kind.FLOAT : undefined;
}

/** Whether YAML 1.1 and 1.2 read this unquoted text as different values. */
export function isAmbiguous(text: string): boolean {
  if (text.length <= LONGEST_WORD && PYYAML.words.has(text)) return !YAML_1_2.words.has(text);
  if (!MAY_BE_NUMBER.test(text)) return false;
  const kind = numberKind(text, YAML_1_2);
  return kind !== numberKind(text, PYYAML) || (kind === Kind.INT && DECIMAL_OR_OCTAL.test(text));
}

export class Scalars {
  private readonly numbers: Numbers;

  constructor(
    private readonly source: Source,
    readonly version: Version,
    private readonly workspace: Workspace,
  ) {
    this.numbers = new Numbers(source, workspace);
  }

  /** `meaning` is that of the scalar's tag. With `hasSymbols`, an unquoted `:name` is a symbol. */
  leaf(event: ScalarEvent, meaning: Meaning | undefined, hasSymbols: boolean): Leaf {
    if (event.valueStart < 0 && event.tagStart < 0) return NULL;
    this.workspace.budget.charge(Cost.RARE_VALUE + (event.valueEnd - event.valueStart) * Cost.PARSED_BYTE);
    const text = this.source.scalarText(event);
    const index = scalarStart(event);
    const isResolved = event.tagStart < 0 ? event.style === PLAIN : meaning === 'bare' && this.version.resolvesBareTag;
    const leaf = isResolved ? this.plain(text, index, hasSymbols) : this.tagged(text, index, meaning);
    if (leaf !== undefined) return leaf;
    throw this.source.malformed(`${quote(text)} is not the ${meaning} that its tag says`, index);
  }

  private plain(text: string, index: number, hasSymbols: boolean): Leaf {
    const { version } = this;
    let leaf: Leaf | undefined;
    if (MAY_BE_TIME.test(text)) leaf = this.time(text, version);
    else if (MAY_BE_NUMBER.test(text)) leaf = this.number(text, index, version);
    else if (hasSymbols && /^:./.test(text)) leaf = textLeaf(Kind.SYMBOL, this.symbolName(text));
    else if (text.length <= LONGEST_WORD) leaf = wordLeaf(version.words.get(text));
    return leaf ?? textLeaf(Kind.STRING, text);
  }

  private symbolName(text: string): string {
    if (!this.version.isRuby) return text.slice(1).replace(/^"(.*)"$/, '$1');
    return /^:(["'])(.*)\1/.exec(text)?.[2].replace(/^:/, '') ?? text.slice(1);
  }

  private number(text: string, index: number, version: Version): Leaf | undefined {
    return version.integer.test(text) ? this.numbers.integer(text, index, version) : this.float(text, index, version);
  }

  private float(text: string, index: number, version: Version): Leaf | undefined {
    if (version.float.test(text)) return this.numbers.float(text, index, version);
    return version.nonFinite.test(text) ? nonFinite(text) : undefined;
  }

  private time(text: string, version: Version): Leaf | undefined {
    if (version.date.test(text)) return date(text);
    return version.time?.test(text) === false ? undefined : timestamp(text);
  }

  private tagged(text: string, index: number, meaning: Meaning | undefined): Leaf | undefined {
    const { version } = this;
    switch (meaning) {
      case 'null':
      case 'bool': {
        const word = (version.isRuby ? version : YAML_1_1).words.get(text);
        return (word === null) === (meaning === 'null') ? wordLeaf(word) : undefined;
      }
      case 'int':
        return version.integer.test(text) ? this.numbers.integer(text, index, version) : undefined;
      case 'float':
        return this.float(text, index, YAML_1_2) ?? this.float(text, index, version.isRuby ? version : YAML_1_1);
      case 'binary':
        return binary(text);
      case 'timestamp':
        return this.time(text, version);
      case 'decimal':
        return bigDecimal(text);
      case 'rational':
        return rational(text);
      case 'regexp':
        return regexp(text);
      case 'symbol':
        return textLeaf(Kind.SYMBOL, text);
      case 'class':
      case 'module':
        return textLeaf(Kind.CLASS, text, meaning === 'class' ? ClassStyle.CLASS : ClassStyle.MODULE);
      default:
        return textLeaf(Kind.STRING, text);
    }
  }
}
