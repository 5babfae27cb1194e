# The libraries and classes that the tests dump and load, and how dumps travel: one a line, in hexadecimal.
require 'bigdecimal'
require 'date'
require 'json'
require 'ostruct'
require 'set'
require 'time'
require 'active_support'
require 'active_support/cache'
require 'active_support/time'
require 'active_support/core_ext/hash/indifferent_access'
require 'active_support/core_ext/string/output_safety'

class User; end
class Größe; end
class Tags < Array; end
class Settings < Hash; end
class Title < String; end
class Pattern < Regexp; end
class Moment < Time; end
class E < String; end
module Audited; end
module Cached; end
Point = Struct.new(:x, :y)

class Money
  attr_reader :parts

  def initialize(parts) = @parts = parts
  def marshal_dump = @parts
  def marshal_load(parts) = @parts = parts
end

class Blob
  attr_reader :data

  def initialize(data) = @data = data
  def _dump(_depth) = @data
  def self._load(data) = new(data)
end

def emit(bytes) = puts(bytes.unpack1('H*'))
def emit_dump(value) = emit(Marshal.dump(value))
def inputs = $stdin.each_line.map { |line| [line.chomp].pack('H*') }
