// What version 0.1.0 released. Users rely on all of it, so entries are added at a release, and never changed or
// removed.
// `TESTED_PACKAGE=folder npx vitest run test/released` checks these lists against the build of a release.

const words = (text) => text.trim().split(/\s+/);

export const ENTRY_POINTS = ['polywire', 'polywire/fastify', 'polywire/package.json'];

export const FUNCTIONS = words('convert decode encode inspect createConvertStream createPolywire defineType');

/** Each exported class with the members of its instances. */
export const CLASSES = {
  PolywireError: words('name message code status title detail reason offset line column pointer record toProblem'),
  CalendarDate: words('text toString toJSON'),
  Decimal: words('text toString toJSON'),
  Rational: words('text toString toJSON'),
  EthereumBytes: words('text toString toJSON'),
  EncodedString: words('bytes encoding isSymbol toString toJSON'),
  Extension: words('type bytes toJSON'),
  Float: words('value bits valueOf toString toJSON'),
  RawRegexp: words('source flags dialect toString toJSON'),
  SimpleValue: words('value toJSON'),
  Tagged: words('tag value toJSON'),
  Timestamp: words('seconds nanoseconds offset toDate toString toJSON'),
  RubyAnnotated: words('value annotation toJSON'),
  RubyBytes: words('className payload bytes toJSON'),
  RubyClass: words('name kind toString toJSON'),
  RubyDump: words('className value method toJSON'),
  RubyObject: words('className fields toJSON'),
  RubyStruct: words('className fields toJSON'),
  RubySymbol: words('name toString toJSON'),
};

/** The exported types of each entry point, with their members. Options are listed further down. */
export const TYPES = {
  polywire: {
    Constant: words('value'),
    Conversion: words('bytes losses'),
    ConvertOptions: words('from to'),
    ConvertStream: words('records losses pipe write'),
    CustomFormat: words('name description mediaTypes extensions holds encode decode'),
    CustomType: words('class'),
    ErrorCode: [],
    InspectedNode: words('kind offset length name key value children omitted incomplete'),
    Inspection: words('format reason size tree statistics formats error'),
    InspectOptions: words('from'),
    Limits: [],
    Losses: [],
    LossName: [],
    Options: [],
    Polywire: words('convert decode encode inspect createConvertStream'),
    PolywireOptions: words('formats'),
    Problem: words('status title detail code offset line column pointer record'),
    StreamOptions: words('from to'),
  },
  'polywire/fastify': { PluginOptions: words('formats instance exactJson'), RouteOptions: [] },
};

/** What the `holds` of a custom format may name. */
export const HELD_KINDS = words(
  'undefined non-finite bigint bytes date map set regexp error typed-array extension tag reference',
);

/** In order of preference. The first media type and the first extension are the main ones. */
export const FORMATS = [
  { name: 'json', mediaTypes: ['application/json'], extensions: ['.json'] },
  {
    name: 'msgpack',
    mediaTypes: ['application/msgpack', 'application/x-msgpack', 'application/vnd.msgpack'],
    extensions: ['.msgpack', '.mpk', '.mp'],
  },
  {
    name: 'marshal',
    mediaTypes: ['application/x-ruby-marshal'],
    extensions: ['.marshal', '.dump', '.rvdata2', '.rvdata', '.rxdata'],
  },
  { name: 'tagged', mediaTypes: ['application/vnd.polywire.tagged'], extensions: ['.tagged'] },
  { name: 'typed-json', mediaTypes: ['application/vnd.polywire+json'], extensions: ['.typed.json', '.typed-json'] },
  { name: 'cbor', mediaTypes: ['application/cbor'], extensions: ['.cbor'] },
  { name: 'yaml', mediaTypes: ['application/yaml', 'application/x-yaml', 'text/yaml'], extensions: ['.yaml', '.yml'] },
  { name: 'ndjson', mediaTypes: ['application/x-ndjson', 'application/jsonl'], extensions: ['.ndjson', '.jsonl'] },
  { name: 'backpack', mediaTypes: ['application/x-backpack'], extensions: ['.backpack'] },
  { name: 'soliditypack', mediaTypes: ['application/x-soliditypack'], extensions: ['.soliditypack'] },
  { name: 'devgrid', mediaTypes: ['application/x-devgrid'], extensions: ['.devgrid'] },
  { name: 'tlpack', mediaTypes: ['application/x-tlpack'], extensions: ['.tlpack'] },
  { name: 'crous', mediaTypes: ['application/x-crous'], extensions: ['.crous'] },
  { name: 'ebjs', mediaTypes: ['application/x-ebjs'], extensions: ['.ebjs'] },
  { name: 'marshal-json', mediaTypes: ['application/x-marshal-json'], extensions: ['.marshal-json'] },
  { name: 'unspoken', mediaTypes: ['application/x-unspoken'], extensions: ['.unspoken'] },
  { name: 'wsbps', mediaTypes: ['application/x-wsbps'], extensions: ['.wsbps'] },
];

/** Each is a query parameter, a flag and a library option. A list stands for a choice among its values. */
export const OPTIONS = {
  strict: 'boolean',
  pretty: 'boolean',
  keys: ['symbol'],
  strings: ['text', 'binary'],
  bigints: ['string'],
  input: ['base64', 'hex'],
  output: ['base64', 'hex'],
  charset: 'string',
  select: 'string',
  sequence: 'boolean',
  schema: 'string',
  missing: ['null', 'omit'],
  unwrap: ['rails-cache'],
  safe: 'boolean',
  allowClass: 'list',
  checksum: 'boolean',
  dictionary: 'string',
  gzip: 'boolean',
  stringMode: ['utf8', 'binary'],
  instanceVarPrefix: 'string',
  form: ['prefixed', 'typed'],
};

/** Each code with its status and title. */
export const ERRORS = {
  malformed: [400, 'Malformed input'],
  truncated: [400, 'Truncated input'],
  'trailing-bytes': [400, 'Bytes after the value'],
  'checksum-mismatch': [400, 'Checksum mismatch'],
  'dictionary-mismatch': [400, 'Missing or different dictionary'],
  'unsupported-version': [400, 'Unsupported version'],
  'forbidden-key': [400, 'Forbidden key'],
  'invalid-option': [400, 'Invalid option'],
  'invalid-schema': [400, 'Invalid schema'],
  'ambiguous-format': [400, 'Ambiguous format'],
  'bad-request': [400, 'Bad request'],
  unauthorized: [401, 'Unauthorized'],
  'not-found': [404, 'Not found'],
  'method-not-allowed': [405, 'Method not allowed'],
  'not-acceptable': [406, 'Not acceptable'],
  'request-timeout': [408, 'Request timeout'],
  'body-too-large': [413, 'Body too large'],
  'output-too-large': [413, 'Output too large'],
  'too-many-values': [413, 'Too many values'],
  'too-many-digits': [413, 'Integer too long'],
  'out-of-memory': [413, 'Document too large for memory'],
  'undetected-format': [415, 'Format not recognised'],
  'unsupported-media-type': [415, 'Unsupported media type'],
  'too-deep': [422, 'Nested too deeply'],
  unrepresentable: [422, 'Value cannot be represented'],
  cycle: [422, 'Cyclic value'],
  'key-collision': [422, 'Keys would collide'],
  lossy: [422, 'Conversion has a loss'],
  'nothing-selected': [422, 'Pointer selects nothing'],
  'schema-mismatch': [422, 'Value does not fit the schema'],
  'class-not-allowed': [422, 'Ruby class not allowed'],
  'kernel-fault': [422, 'Conversion failed'],
  internal: [500, 'Internal error'],
  'bad-gateway': [502, 'Upstream unavailable'],
  unavailable: [503, 'Service unavailable'],
  'gateway-timeout': [504, 'Upstream timed out'],
};

export const LOSSES = words(`
  undefined-to-null non-finite-to-string non-finite-to-null float-to-integer integer-to-float float-precision
  float-underflow bytes-to-base64 bytes-to-string string-to-bytes invalid-text-to-bytes encoding-to-utf8
  lone-surrogate symbol-to-string class-to-string time-to-string time-offset-dropped time-zone-dropped time-precision
  invalid-date-to-null date-to-string calendar-dropped decimal-to-string rational-to-string regexp-to-string
  regexp-flags-dropped ethereum-to-string set-to-array frozen-dropped typed-array-to-array object-to-map
  extension-to-map tag-to-map simple-to-map class-dropped module-dropped variables-dropped variable-renamed
  default-dropped key-to-string key-order duplicate-key duplicate-member shared-to-copy property-dropped
  absent-to-null
`);

/** The options that only the library and the plugin have. */
export const LIBRARY_OPTIONS = {
  limits: 'object',
  schemas: 'array',
  dictionaries: 'object',
  tlpack: 'object',
  ebjs: 'object',
  onLosses: 'function',
  int64: ['bigint', 'long'],
  symbols: ['string', 'keep'],
  numbers: ['plain', 'wrap'],
  maps: ['object', 'map'],
  times: ['date', 'exact'],
  regexps: ['native', 'raw'],
  references: ['keep', 'copy'],
  exact: 'boolean',
  onProtoPoisoning: ['error', 'remove', 'ignore'],
  onConstructorPoisoning: ['error', 'remove', 'ignore'],
  onObject: 'function',
  omitUndefined: 'boolean',
  stacks: 'boolean',
  fallback: 'function',
  types: 'array',
  constants: 'array',
};

/** Each limit with its default. */
export const LIMITS = {
  maxBody: 33_554_432,
  maxYamlBody: 8_388_608,
  maxOutput: 268_435_456,
  maxDepth: 1000,
  maxValues: 16_000_000,
  maxDigits: 100_000,
};

const CONVERSION_FLAGS = `
  -f,--from= --strict --pretty --keys= --strings= --bigints= --input= --output= --charset= --select= --sequence
  --schema= --missing= --unwrap= --safe --allow-class= --checksum --dictionary= --gzip --string-mode=
  --instance-var-prefix= --form=`;
const ENGINE_FLAGS = `
  --schemas= --dictionaries= --max-body=32MiB --max-yaml-body=8MiB --max-output=256MiB --max-depth=1000
  --max-values=16000000 --max-digits=100000`;

/** The flags of each command. `=` marks a flag that takes a value, and is followed by its default, if it has one. */
export const COMMANDS = {
  '': words('-V,--version -h,--help'),
  convert: words(`-t,--to= -o,--out= -d,--out-dir= -q,--quiet -h,--help ${CONVERSION_FLAGS} ${ENGINE_FLAGS}`),
  inspect: words(`--json -a,--all -h,--help ${CONVERSION_FLAGS} ${ENGINE_FLAGS}`),
  formats: words('-h,--help'),
  serve: words(`
    --port=8080 --host=127.0.0.1 --socket= --token= --no-playground --log-level=info --access-log --upstream=
    --upstream-format=json --upstream-timeout=30s --allow-class= --workers=1 --threads= --max-in-flight=
    --request-timeout=30s --idle-timeout=72s --convert-timeout=60s --drain-delay=1s --shutdown-timeout=25s -h,--help
    ${ENGINE_FLAGS}`),
};

export const VARIABLES = words(`
  POLYWIRE_PORT POLYWIRE_HOST POLYWIRE_SOCKET POLYWIRE_TOKEN POLYWIRE_SCHEMAS POLYWIRE_DICTIONARIES POLYWIRE_PLAYGROUND
  POLYWIRE_LOG_LEVEL POLYWIRE_ACCESS_LOG POLYWIRE_UPSTREAM POLYWIRE_UPSTREAM_FORMAT POLYWIRE_UPSTREAM_TIMEOUT
  POLYWIRE_ALLOW_CLASS POLYWIRE_WORKERS POLYWIRE_THREADS POLYWIRE_MAX_IN_FLIGHT POLYWIRE_REQUEST_TIMEOUT
  POLYWIRE_IDLE_TIMEOUT POLYWIRE_CONVERT_TIMEOUT POLYWIRE_DRAIN_DELAY POLYWIRE_SHUTDOWN_TIMEOUT POLYWIRE_MAX_BODY
  POLYWIRE_MAX_YAML_BODY POLYWIRE_MAX_OUTPUT POLYWIRE_MAX_DEPTH POLYWIRE_MAX_VALUES POLYWIRE_MAX_DIGITS
`);

/** Exit codes, each with arguments and an input that cause it. Only a bug causes 1. */
export const EXITS = [
  [0, 'convert --from json', '1'],
  [0, 'convert --from json --quiet', '{"a":1,"a":2}'],
  [2, 'convert --no-such-flag', '1'],
  [2, 'convert --from json --to no-such-format', '1'],
  [2, 'serve --port no-number', ''],
  [3, 'convert --from json', '[1,]'],
  [3, 'convert', '1'],
  [3, 'inspect --from json', '[1,]'],
  [4, 'convert --from json --to msgpack', '18446744073709551616'],
  [4, 'convert --from json --strict', '{"a":1,"a":2}'],
  [5, 'convert --from json --max-values 1', '[1,2]'],
  [5, 'convert --from json --max-depth 1', '[[[]]]'],
  [6, 'convert no-such-file.json', ''],
];

export const ROUTES = [
  'POST /convert',
  'POST /convert/stream',
  'POST /inspect',
  'GET /formats',
  'GET /schemas',
  'GET /healthz',
  'GET /readyz',
  'GET /metrics',
  'GET /openapi.json',
  'GET /',
];
export const SOCKET_ROUTE = '/convert/socket';
/** With an upstream, the routes move under this prefix. */
export const PROXY_PREFIX = '/_polywire';
