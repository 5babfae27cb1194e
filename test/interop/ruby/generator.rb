# Seeded, arbitrary object graphs: every type that Ruby dumps, with sharing, cycles, encodings and annotations.
require_relative 'prelude'

class Generator
  WORDS = ['', 'a', 'id', 'name', 'zone', 'E', 'encoding', 'UTC', '$class', '$ref', '__proto__', '1', '@x', 'größe',
           '世界', '🙂', "line\nbreak", "quote\"\\", "\0", 'x' * 130].freeze
  ENCODINGS = %w[UTF-8 US-ASCII BINARY ISO-8859-1 Shift_JIS Windows-1252 EUC-JP UTF-16LE UTF-32BE].freeze
  ZONES = %w[UTC Berlin Tokyo America/New_York Asia/Kolkata].freeze
  FLOATS = [0.0, -0.0, 1.0, 1.5, 100.0, 0.1, 1e-4, 1e-5, 1e15, 1e16, 1e23, 5e-324, Float::MAX, 2.0**-255, 2.0**256,
            2.0**257, 2299161.0, Float::INFINITY, -Float::INFINITY, Float::NAN].freeze
  SCALARS = %i[constant integer float string symbol].freeze
  VALUES = %i[time date date_time time_with_zone decimal rational].freeze
  LEAVES = (SCALARS * 3 + VALUES + %i[regexp class_reference blob safe_buffer title oddity earlier earlier]).freeze
  CONTAINERS = %i[array array array map map map object struct money set indifferent open_struct error].freeze

  def initialize(seed)
    @random = Random.new(seed)
  end

  # Anything that Ruby can dump.
  def graph
    @made = []
    value(below(5))
  end

  # What JSON holds.
  def plain(depth = 4)
    case below(depth.zero? ? 4 : 7)
    when 0 then constant
    when 1 then integer
    when 2 then (number = float).finite? ? number : 0.5
    when 3 then word
    when 4 then Array.new(below(6)) { plain(depth - 1) }
    else Array.new(below(6)) { [word, plain(depth - 1)] }.to_h
    end
  end

  def constant = pick([nil, true, false])
  def integer = pick([1, -1]) * ((chance(2) ? 1 << bits : below(1 << bits)) + below(3) - 1)
  def word = chance(4) ? "word#{below(300)}" : pick(WORDS).dup

  def float
    case below(4)
    when 0 then pick(FLOATS)
    when 1 then @random.bytes(8).unpack1('E')
    when 2 then (below(2_000_000) - 1_000_000) / 10.0**below(10)
    else @random.rand * 10.0**(below(40) - 20)
    end
  end

  def time
    seconds = chance(5) ? below(1 << 43) - (1 << 42) : below(1 << 33) - (1 << 32)
    instant = Time.at(seconds, pick([0, below(1000) * 1_000_000, below(1_000_000) * 1000, below(10**9)]), :nsec)
    chance(2) ? instant.utc : instant.localtime(offset)
  end

  def date
    day = pick([2_440_588 + below(40_000), 2_299_161 + below(40) - 20, below(3_000_000), below(10**9) - 10**8])
    Date.jd(day, chance(4) ? pick([Date::ENGLAND, Date::JULIAN, Date::GREGORIAN]) : Date::ITALY)
  end

  def date_time
    second = below(60) + Rational(pick([0, below(10**9)]), 10**9)
    DateTime.jd(2_400_000 + below(100_000), below(24), below(60), second, Rational(offset, 86_400))
  end

  def time_with_zone = Time.at(below(1 << 31), pick([0, below(10**9)]), :nsec).in_time_zone(pick(ZONES))
  def decimal = BigDecimal(chance(5) ? pick(%w[0 -0 NaN Infinity -Infinity]) : "#{integer}e#{below(50) - 35}")
  def rational = Rational(integer, integer.abs + 1)

  private

  def below(limit) = @random.rand(limit)
  def chance(one_in) = below(one_in).zero?
  def pick(choices) = choices[below(choices.size)]
  def bits = pick([3, 7, 8, 16, 24, 30, 31, 32, 53, 62, 63, 64, 65, 200])
  def offset = pick([0, 3600, -18_000, 19_800, (below(2000) - 1000) * 60])
  def keep(made) = made.tap { @made << made }
  def several(depth) = Array.new(below(5)) { value(depth) }

  def value(depth)
    return send(pick(CONTAINERS), depth - 1) if depth.positive? && !chance(3)

    made = send(pick(LEAVES))
    made = annotate(made, depth - 1) if depth >= 0 && [String, Regexp, Time].any? { |kind| kind === made }
    keep(made)
  end

  # Something made before, which may still be under construction.
  def earlier = @made.empty? ? nil : pick(@made)

  def string
    text = word
    case below(8)
    when 0 then text.encode(pick(ENCODINGS - ['BINARY']), undef: :replace)
    when 1 then text.force_encoding(pick(ENCODINGS))
    when 2 then @random.bytes(below(6)).force_encoding(pick(ENCODINGS))
    when 3 then -text
    else text
    end
  end

  def symbol = (text = string).valid_encoding? ? text.to_sym : :invalid
  def class_reference = pick([String, User, Point, Kernel, Audited, ActiveSupport::Duration])
  def safe_buffer = word.html_safe
  def title = pick([Title, E]).new(string)
  def blob = Blob.new(annotate(string.dup, -1, modules: false))

  def regexp
    source = pick(['ca+t', 'a/b', 'größe', '\d+$', '日本'.encode('Shift_JIS')])
    pick([Regexp, Regexp, Pattern]).new(source, below(8) | (source.ascii_only? && chance(4) ? 32 : 0))
  end

  def oddity
    case below(9)
    when 0 then Range.new(below(5), pick([nil, 10]), chance(2))
    when 1 then Complex(integer, float)
    when 2 then Encoding.find(pick(ENCODINGS))
    when 3 then below(90).minutes + below(3).days
    when 4 then Time.at(@random.rand * 2e9)
    when 5 then Moment.at(below(1 << 31))
    when 6 then Time.at(below(1 << 31)).localtime(pick([below(4000), Rational(1, 3)]))
    when 7 then DateTime.jd(2_440_588) + Rational(1, 7)
    else Time.at(below(1 << 31))
    end
  end

  # A Time is numbered after its variables, so Ruby cannot dump one that they lead back to.
  def annotate(target, depth, modules: true)
    return target if target.frozen? || target.is_a?(ActiveSupport::TimeWithZone) || target.is_a?(Time) && !chance(3)

    if chance(8)
      target.instance_variable_set(pick(%i[@note @zone @größe]), depth.negative? || target.is_a?(Time) ? integer : value(depth))
    end
    [Audited, Cached].each { |mixin| target.extend(mixin) if modules && chance(12) }
    target
  end

  def array(depth) = annotate(keep(chance(8) ? Tags.new : []).concat(several(depth)), depth)

  # Keys stay as they are once they are in a hash: none is a container that is still under construction.
  def key(depth)
    return send(pick(%i[word word word string symbol symbol])) unless chance(5)

    chance(3) ? plain([depth, 1].min) : send(pick(SCALARS + VALUES + %i[title]))
  end

  def map(depth)
    made = keep(chance(8) ? Settings.new : {})
    made.compare_by_identity if chance(10)
    below(5).times { made[key(depth)] = value(depth) }
    made.each_key { |known| keep(known) if chance(6) }
    made.default = value(depth) if chance(8)
    annotate(made, depth)
  end

  def object(depth)
    made = keep(chance(6) ? Größe.new : User.new)
    below(4).times { made.instance_variable_set(pick(%i[@id @name @zone @größe @E]), value(depth)) }
    annotate(made, depth)
  end

  def struct(depth)
    made = keep(Point.new)
    made.x = value(depth)
    made.y = value(depth)
    annotate(made, depth)
  end

  def money(depth) = keep(Money.new([])).tap { |made| made.parts.concat(several(depth)) }
  def set(depth) = keep(Set.new(Array.new(below(4)) { key(depth) }))
  def indifferent(depth) = keep(Array.new(below(4)) { [word.to_sym, plain(depth)] }.to_h.with_indifferent_access)
  def open_struct(depth) = keep(OpenStruct.new(first: value(depth)))
  def error(_depth) = keep(ArgumentError.new(word).tap { |made| made.set_backtrace([word]) if chance(2) })
end
