export interface Sample {
  readonly label: string;
  /** For a format that cannot be detected. */
  readonly from?: string;
  readonly to: string;
  readonly text: string;
  readonly schema?: string;
}

export const SAMPLES: readonly Sample[] = [
  {
    label: 'Rails session',
    to: 'json',
    text: 'BAh7CkkiD3Nlc3Npb25faWQGOgZFVEkiFTVmM2M5YTdlMWIyZDRjNjgGOwBUSSIMdXNlcl9pZAY7AFRsKwkBAAAAAAAgAEkiCnJvbGVzBjsAVFsHOgphZG1pbjoLZWRpdG9ySSIRc2lnbmVkX2luX2F0BjsAVEl1OglUaW1lDe4BH8AAAFB4BjoJem9uZUkiCFVUQwY7AEZJIgljYXJ0BjsAVHsHOgp0b3RhbHU6D0JpZ0RlY2ltYWwQMTg6MC4xOTk5ZTI6Cml0ZW1zbzoIU2V0BjoKQGhhc2h9B2lqVGkBzVRG',
  },
  {
    label: 'MessagePack with a 64-bit id',
    to: 'json',
    text: '86a26964cf112210f47de98115a46e616d65aa4772c3b6c39f65203432a57072696365cb4033000000000000a47461677392a36e6577a473616c65a97468756d626e61696cc40489504e47a763726561746564d7ff1d6f345465a5416d',
  },
  {
    label: 'Contract payload',
    from: 'soliditypack',
    to: 'json',
    text: '0x84a2746fd45a5a5a5a5a5a5a5a5a5a00112233445566778899a6616d6f756e74c8000000000000d3c21bcecceda1000000a56e6f6e636507a468617368d53eeb7e96e59ce40f9cb1a089daba079fd699f6867a30f6634af8570967b2375a',
  },
  {
    label: 'Python bytes',
    to: 'yaml',
    text: String.raw`b'\x83\xa4task\xabsend_report\xa4args\x92\xcd\x04\xd2\xa6weekly\xa3eta\xd6\xffe\xa5Am'`,
  },
  {
    label: 'Packet with a schema',
    from: 'wsbps',
    to: 'json',
    text: '07 03 41 64 61 05 dc 01',
    schema: `{
  "x-packet-id": 7,
  "properties": {
    "player": { "type": "string" },
    "score": { "type": "integer", "format": "uint16" },
    "online": { "type": "boolean" }
  }
}`,
  },
  {
    label: 'JSON',
    to: 'msgpack',
    text: '{"id": 9007199254740993, "ratio": 1.0, "tags": ["exact", "fast", "safe"]}',
  },
];
