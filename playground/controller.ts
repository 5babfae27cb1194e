import { Activity } from './activity.js';
import { bytesIn, type Call, type Catalog, type Payload, type Query, send, urlOf } from './api.js';
import { markTarget } from './charts.js';
import { copyOnClick } from './clipboard.js';
import { curlCommand } from './curl.js';
import { byId } from './dom.js';
import { Form } from './form.js';
import { Inspector, type Report } from './inspector.js';
import { showFailure } from './problem-view.js';
import { type Result, ResultView } from './result-view.js';

const TYPING_PAUSE_MS = 250;

/** Sends the requests that the form describes, and hands the answers to the views. */
export class Controller {
  private readonly form: Form;
  private readonly result = new ResultView();
  private readonly inspector = new Inspector((format) => this.form.setTarget(format));
  private readonly converting = new Activity([byId('result-card')]);
  private readonly inspecting = new Activity(this.inspector.cards);
  private readonly command = byId<HTMLTextAreaElement>('command');
  /** What the inspector shows or waits for. A change of the target leaves it as it is. */
  private inspected: { readonly payload: Payload | undefined; readonly settings: string } | undefined;
  private timer = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly token: HTMLInputElement,
  ) {
    this.form = new Form(catalog, (isTyping) => this.refresh(isTyping ? TYPING_PAUSE_MS : 0));
    copyOnClick(byId('copy'), () => this.command.value);
    this.form.start();
  }

  refresh(delay = 0): void {
    this.converting.interrupt();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.convert();
      this.inspect();
    }, delay);
  }

  private call(path: string, query: Query): Call {
    const { form, token } = this;
    return { url: urlOf(path, query), token: token.value, payload: form.payload, schema: form.schema.header };
  }

  private presentation({ output, compress }: Query): Pick<Result, 'kind' | 'fileName'> {
    const { text, extensions } = this.form.target;
    const compression = compress === 'gzip' ? 'gz' : compress;
    const fileName = [`converted${extensions[0] ?? ''}`, compression, output].filter(Boolean).join('.');
    return { kind: output ? 'encoded' : text && !compress ? 'text' : 'binary', fileName };
  }

  private convert(): void {
    const { form, result } = this;
    markTarget(form.target.name);
    void this.converting.run(
      async (signal) => {
        byId('curl-card').hidden = true;
        if (form.payload === undefined) return () => result.clear();
        const query = { to: form.target.name, ...form.query() };
        const call = this.call('convert', query);
        const { kind, fileName } = this.presentation(query);
        this.command.value = curlCommand(call, kind === 'binary' ? fileName : undefined);
        byId('curl-card').hidden = false;
        const response = await send(call, signal);
        const bytes = await bytesIn(response);
        const losses = response.headers.get('polywire-loss');
        return () => result.show({ bytes, kind, fileName, losses }, this.catalog.lossMeanings);
      },
      (error) => {
        result.clear();
        showFailure(error, form);
      },
    );
  }

  private inspect(): void {
    const { form, inspector } = this;
    const { payload } = form;
    // The options for writing would apply to the report itself.
    const query = form.query(({ side }) => side !== 'write');
    const given = Object.entries(query).filter(([, value]) => value !== '');
    const settings = JSON.stringify([given, form.schema.pastedText, this.token.value]);
    if (this.inspected?.payload === payload && this.inspected?.settings === settings) return;
    this.inspected = { payload, settings };
    const clear = (): void => {
      this.inspected = undefined;
      form.setDetected(undefined);
      inspector.clear();
    };
    // The conversion of the same input displays any error.
    void this.inspecting.run(async (signal) => {
      if (payload === undefined) return clear;
      const [report, bytes] = await Promise.all([
        send(this.call('inspect', query), signal).then((response): Promise<Report> => response.json()),
        send(this.call('playground/bytes', query), signal).then(bytesIn),
      ]);
      return () => {
        form.setDetected(report.format);
        inspector.show(report, bytes, form.target.name);
      };
    }, clear);
  }
}
