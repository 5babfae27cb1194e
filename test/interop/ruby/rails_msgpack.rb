# Prints values as JSON lines of [ActiveSupport::MessagePack, Marshal] in hex. With an argument, it reads lines of
# Marshal in hex instead, and prints the index of each that is not the value of that line.
#
# Debian's Rails predates ActiveSupport::MessagePack, so this packs the documented payloads with the msgpack gem.
require 'active_support/all'
require 'json'
require 'msgpack'
require 'pathname'
require 'set'

def ext(type, payload) = MessagePack::ExtensionValue.new(type, payload.b)
def row(type, *values) = ext(type, values.map { |value| wire(value).to_msgpack }.join)
def terms(fraction) = fraction.zero? ? [0] : [fraction.numerator, fraction.denominator]

def wire(value)
  case value
  when Symbol then ext(0, value.to_s)
  when ActiveSupport::Duration
    row(10, value.value, ActiveSupport::Duration::PARTS.map { |part| value.parts.fetch(part, nil) })
  when Integer
    fits = value.between?(-2**63, 2**64 - 1)
    fits ? value : ext(1, [value.negative? ? 1 : 0, *value.abs.digits(2**32)].pack('CN*'))
  when BigDecimal then ext(2, value._dump)
  when Rational then row(3, *terms(value))
  when Complex then row(4, *value.rect)
  when ActiveSupport::TimeWithZone then row(8, value.to_i, value.nsec, 0, value.time_zone.name)
  when DateTime
    row(5, value.jd, value.hour, value.min, value.sec, *terms(value.sec_fraction), *terms(value.offset))
  when Date then row(6, value.jd)
  when Time then row(7, value.to_i, value.nsec, value.utc_offset)
  when Range then row(11, value.begin, value.end, value.exclude_end?)
  when Set then row(12, value.to_a)
  when Pathname then ext(15, value.to_s)
  when Regexp then ext(16, value.to_s)
  when ActiveSupport::HashWithIndifferentAccess then row(17, value.to_a.to_h)
  when Hash then value.to_h { |key, item| [wire(key), wire(item)] }
  when Array then value.map { |item| wire(item) }
  else value
  end
end

RANDOM = Random.new(1)
def below(count) = RANDOM.rand(count)
def integer = below(2**below(200) + 1) * [1, -1][below(2)]
def instant = Time.at(below(1_600_000_000), [0, below(10**9)][below(2)], :nanosecond).utc

LEAVES = [
  -> { [nil, true, 1.0, 'é', "\xff".b, :ok, :é, /a.b/i, /é/mx, /x/, Pathname('/a')][below(11)].dup },
  -> { integer },
  -> { BigDecimal("#{below(10**6)}.#{below(99)}1") },
  -> { Rational(integer, integer.abs + 1) },
  -> { Complex(integer, Rational(1, 3)) },
  -> { Date.jd(below(3_000_000)) },
  -> { DateTime.jd(below(3_000_000), below(24), below(60), Rational(below(60_000), 1000), Rational(below(9) - 4, 48)) },
  -> { instant },
  -> { instant.localtime(900 * (below(40) + 1) * [1, -1][below(2)]) },
  -> { instant.in_time_zone(['Tokyo', 'UTC', 'London', 'Newfoundland', 'America/Denver'][below(5)]) },
  -> { below(9).months + 90.minutes + 1.5.seconds },
  -> { [1...5, (integer..), ('a'..'z'), Date.jd(1)..Date.jd(9)][below(4)].dup }
].freeze

def generate(depth)
  return LEAVES[below(LEAVES.size)].call if below(4) < depth

  items = Array.new(below(5)) { generate(depth + 1) }
  hash = items.each_with_index.to_h { |item, index| [:"key#{index}", item] }
  [-> { items }, -> { Set.new(items) }, -> { hash }, -> { hash.with_indifferent_access }][below(4)].call
end

# Equality alone would overlook a class, an offset or the parts of a duration.
def described(value)
  case value
  when ActiveSupport::Duration then [value.value, value.parts.to_a]
  when Hash, Set, Array then [value.class, value.to_a.map { |item| described(item) }]
  else [value.class, value, value.inspect]
  end
end

ZONES = ActiveSupport::TimeZone::MAPPING.keys.map { |name| Time.utc(2015, 7).in_time_zone(name) }
values = Array.new(150) { generate(0) } + [ZONES]
if ARGV.empty?
  values.each { |value| puts JSON.generate(["\xcc\x80".b + wire(value).to_msgpack, Marshal.dump(value)].map { _1.unpack1('H*') }) }
else
  $stdin.each_with_index do |line, index|
    puts index unless described(Marshal.load([line.strip].pack('H*'))) == described(values[index])
  end
end
