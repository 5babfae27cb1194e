import { ApiError, type Catalog } from './api.js';
import { byId } from './dom.js';

function invalid(reason: string): ApiError {
  return new ApiError({ code: 'invalid-schema', title: 'Invalid schema', detail: `The schema ${reason}` });
}

/** The option `schema`: the name of a schema that the server has loaded, or one that the user pastes. */
export class SchemaField {
  private readonly choice = byId<HTMLSelectElement>('schema');
  private readonly text = byId<HTMLTextAreaElement>('schema-text');
  /** The choice that shows the text field. */
  private readonly pasted = new Option('paste one…', '(pasted)');

  constructor(private readonly catalog: Catalog) {
    this.choice.append(...catalog.schemas.map(({ name }) => new Option(name)), this.pasted);
  }

  get pastedText(): string {
    return this.isPasted ? this.text.value.trim() : '';
  }

  /** The value of the query parameter. */
  get name(): string {
    return this.isPasted ? '' : this.choice.value;
  }

  /** The pasted schema as the value of a header: one line of ASCII. Throws if it cannot be sent. */
  get header(): string | undefined {
    if (this.pastedText === '') return undefined;
    let json: string;
    try {
      json = JSON.stringify(JSON.parse(this.text.value));
    } catch (error) {
      throw invalid(`is not JSON: ${(error as Error).message}`);
    }
    const line = json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    // A server may answer a header that is far too long by closing the connection, which would explain nothing.
    const { maxSchemaBytes } = this.catalog;
    if (line.length <= maxSchemaBytes) return line;
    throw invalid(`has ${line.length} bytes without its white space, and a pasted one may have ${maxSchemaBytes}`);
  }

  paste(text: string | undefined): void {
    this.choice.value = text === undefined ? '' : this.pasted.value;
    this.text.value = text ?? '';
  }

  /** Removes a pasted schema, if it is still this one. */
  discard(text: string): void {
    if (this.isPasted && this.text.value === text) this.paste(undefined);
  }

  show(): void {
    this.text.hidden = !this.isPasted;
  }

  /** Moves the focus to where the user can give a schema. */
  reveal(): void {
    if (this.catalog.schemas.length === 0) this.pasted.selected = true;
    this.show();
    (this.isPasted ? this.text : this.choice).focus();
  }

  private get isPasted(): boolean {
    return this.pasted.selected;
  }
}
