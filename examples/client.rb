# Places an order and reads it back, in Marshal.
#
#   ruby examples/client.rb [URL]
require 'net/http'

MARSHAL = 'application/x-ruby-marshal'
HEADERS = { 'Content-Type' => MARSHAL, 'Accept' => "#{MARSHAL}; keys=symbol" }.freeze

# Marshal.load can run code, so load only from a server that you trust.
def load_reply(reply)
  abort "#{reply.code}: the reply is #{reply.content_type}" unless reply.content_type == MARSHAL
  value = Marshal.load(reply.body)
  abort "#{reply.code}: #{value}" unless reply.is_a?(Net::HTTPSuccess)
  value
end

url = URI(ARGV.fetch(0, 'http://127.0.0.1:8080'))
Net::HTTP.start(url.host, url.port) do |http|
  order = { item: 'thé vert', price: 4.0, placed_at: Time.utc(2024, 1, 15, 10) }
  reply = http.post('/orders', Marshal.dump(order), HEADERS)
  id = load_reply(reply).fetch(:id)
  puts "lost: #{reply['Polywire-Loss']}"
  load_reply(http.get("/orders/#{id}", HEADERS)).each { |key, value| puts "#{key.inspect} #{value.inspect}" }
end
